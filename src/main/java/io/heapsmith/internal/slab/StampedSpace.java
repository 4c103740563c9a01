package io.heapsmith.internal.slab;

import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.Runs.TOO_SHORT;
import static io.heapsmith.internal.slab.Runs.bestFit;
import static io.heapsmith.internal.slab.Runs.cleanInStretch;
import static io.heapsmith.internal.slab.Runs.cutRun;
import static io.heapsmith.internal.slab.Runs.finishLeaving;
import static io.heapsmith.internal.slab.Runs.giveRun;
import static io.heapsmith.internal.slab.Runs.isIdle;
import static io.heapsmith.internal.slab.Runs.listRun;
import static io.heapsmith.internal.slab.Runs.longestRun;
import static io.heapsmith.internal.slab.Runs.mergeRun;
import static io.heapsmith.internal.slab.Runs.refuseRun;
import static io.heapsmith.internal.slab.Runs.resizeLarge;
import static io.heapsmith.internal.slab.Runs.startLeaving;
import static io.heapsmith.internal.slab.Runs.takeLarge;
import static io.heapsmith.internal.slab.Runs.unlistRun;
import static io.heapsmith.internal.slab.Slabs.addSlab;
import static io.heapsmith.internal.slab.Slabs.endSlab;
import static io.heapsmith.internal.slab.Slabs.fitToIdle;
import static io.heapsmith.internal.slab.Slabs.newSlab;
import static io.heapsmith.internal.slab.Slabs.orderOfStates;
import static io.heapsmith.internal.slab.Slabs.returnSlot;
import static io.heapsmith.internal.slab.Slabs.shortestSlab;
import static io.heapsmith.internal.slab.Slabs.slabLength;
import static io.heapsmith.internal.slab.Slabs.takeSlots;
import static io.heapsmith.internal.slab.Stamps.STAMP_SHIFT;
import static io.heapsmith.internal.slab.Stamps.firstStamp;
import static io.heapsmith.internal.slab.Stamps.nextStamp;
import static io.heapsmith.internal.slab.Stamps.rememberStamp;
import static java.lang.Integer.toUnsignedLong;

/**
 * The slab core as {@code Allocator} runs it. C: stamped.c. Whichever of the two serves the
 * requests, the records are read through this.
 */
public abstract class StampedSpace extends SlabSpace {
  public static final int REGION_PAGES = 1 << 14;
  public static final int REGION_BYTES = 3 * Long.BYTES;
  public static final int BATCH = 128;

  // The requests; stamped.h has their arguments.
  public static final int TAKE_BATCH = 0;
  public static final int RETURN_BATCH = 1;
  public static final int LEND_LARGE = 2;
  public static final int END_LARGE = 3;
  public static final int CHANGE_LARGE = 4;
  public static final int END_CLASS = 5;
  public static final int START_LEAVING = 6;
  public static final int FINISH_LEAVING = 7;
  public static final int ADD_REGION = 8;
  public static final int REMOVE_REGION = 9;

  private static final int DIRECTORY = RUNS_BYTES;
  private static final int REQUEST = DIRECTORY + Long.BYTES;
  private static final int SLABS = REQUEST + 4 * Long.BYTES;
  private static final int CHARGED = SLABS + 16;
  private static final int SLOTS = CHARGED + Long.BYTES;
  public static final int CORE_BYTES = SLOTS + BATCH * SLOT_BYTES;

  /** The address of {@link #CORE_BYTES}, which start as zeros. */
  public final long core;

  protected StampedSpace(long core) {
    super(Long.BYTES, 0xFFFF_FFFFL, Integer.MAX_VALUE);
    this.core = core;
  }

  public final void setDirectory(long directory) {
    putLong(core + DIRECTORY, directory);
  }

  public final long slabs() {
    return core + SLABS;
  }

  public final long charged() {
    return getLong(core + CHARGED);
  }

  private void charge(long bytes) {
    putLong(core + CHARGED, charged() + bytes);
  }

  public final long batch(int at) {
    return core + SLOTS + (long) at * SLOT_BYTES;
  }

  private long regionOf(int number) {
    return getLong(core + DIRECTORY) + toUnsignedLong(number) / REGION_PAGES * REGION_BYTES;
  }

  @Override
  public final long runs() {
    return core;
  }

  @Override
  public final long pageAt(int number) {
    return getLong(regionOf(number)) + toUnsignedLong(number) * ENTRY_BYTES;
  }

  @Override
  public final long stampAt(int number) {
    return getLong(regionOf(number) + 8) + toUnsignedLong(number) * Integer.BYTES;
  }

  @Override
  public final long addressOf(int number) {
    return getLong(regionOf(number) + 16) + toUnsignedLong(number) * PAGE;
  }

  @Override
  public final long recordAt(long address, int length) {
    return address;
  }

  // ---- Slots ----

  private long costOfSlab(int sizeClass, int length) {
    return (long) length * PAGE + ((long) LINE << orderOfStates(this, length, slotSize(sizeClass)));
  }

  private boolean addNewSlab(int sizeClass, int length, long allowance) {
    int slab =
        costOfSlab(sizeClass, length) <= allowance
            ? newSlab(this, sizeClass, length)
            : refuseRun(this, OVER_ALLOWANCE, 0);
    if (slab == NO_PAGE) {
      if (lack() == OVER_LIMIT) setLacking(length + 1);
      return false;
    }
    addSlab(this, slabs(), slab);
    charge(costOfSlab(sizeClass, length));
    return true;
  }

  private int takeBatch(int sizeClass, int most, long allowance) {
    int size = slotSize(sizeClass);
    if (open(slabs()) == NO_PAGE) {
      int length = fitToIdle(this, sizeClass, slabLength(size, pages(slabs())));
      if (!addNewSlab(sizeClass, length, allowance) && lack() >= OVER_LIMIT) {
        addNewSlab(sizeClass, shortestSlab(size), allowance);
      }
    }
    return takeSlots(this, slabs(), sizeClass, batch(most), most);
  }

  private void refundSlab(int sizeClass, int slab) {
    charge(-costOfSlab(sizeClass, length(pageAt(slab))));
    endSlab(this, slab);
  }

  private void returnBatch(int sizeClass, int count) {
    for (int at = 0; at < count; at++) {
      long slot = batch(at);
      int emptied = returnSlot(this, slabs(), slotSize(sizeClass), block(slot), state(slot));
      if (emptied != NO_PAGE) refundSlab(sizeClass, emptied);
    }
  }

  // ---- Large blocks ----

  private int takeToGrow(int length) {
    int run = longestRun(this, IDLE + BLOCKS);
    if (run == NO_PAGE || cleanInStretch(this, run, 3 * length) == TOO_SHORT) {
      run = bestFit(this, CLEAN + BLOCKS, 3 * length);
    }
    if (run == NO_PAGE) return refuseRun(this, LACKS_BLOCK_PAGES, 3 * length);
    int first = run + length;
    while (!isBelow(first, run + length(pageAt(run)))) run += length(pageAt(run));
    int kind = kind(pageAt(run));
    int rest = run + unlistRun(this, run) - first;
    if (first != run) listRun(this, run, first - run, kind);
    listRun(this, first, rest, kind);
    if (cutRun(this, first, length) == NO_PAGE) {
      mergeRun(this, first, unlistRun(this, first), kind);
      return NO_PAGE;
    }
    setPage(pageAt(first), LARGE, length);
    return first;
  }

  private long lendLarge(int length, long state, boolean willGrow) {
    int first = willGrow ? takeToGrow(length) : takeLarge(this, length);
    if (first == NO_PAGE) return 0;
    long stamp = firstStamp(this, first) << STAMP_SHIFT;
    setStates(pageAt(first), stamp | state);
    setRecord(pageAt(first), unclean());
    pushPage(fullList(slabs()), first);
    charge(toUnsignedLong(length) * PAGE);
    return stamp | toUnsignedLong(first) * PAGE;
  }

  private void endLarge(int first, boolean hasLeft) {
    int length = length(pageAt(first));
    rememberStamp(this, first, nextStamp((int) (states(pageAt(first)) >>> STAMP_SHIFT)));
    removePage(fullList(slabs()), first);
    clearPage(pageAt(first));
    giveRun(this, first, length, (hasLeft ? CLEAN : IDLE) + BLOCKS);
    charge(-toUnsignedLong(length) * PAGE);
  }

  private boolean changeLarge(int first, int length) {
    long before = toUnsignedLong(length(pageAt(first)));
    if (!resizeLarge(this, first, length)) return false;
    charge((toUnsignedLong(length) - before) * PAGE);
    return true;
  }

  // ---- Allocators and regions ----

  private void endClass(int sizeClass) {
    long slabs = slabs();
    while (sizeClass == 0 && full(slabs) != NO_PAGE) endLarge(full(slabs), false);
    while (open(slabs) != NO_PAGE || full(slabs) != NO_PAGE) {
      long list = open(slabs) != NO_PAGE ? openList(slabs) : fullList(slabs);
      int slab = first(list);
      removePage(list, slab);
      refundSlab(sizeClass, slab);
    }
    setPages(slabs, 0);
  }

  private void addRegion(int first, int length, int kind) {
    if (isIdle(kind)) setIdle(idle() + toUnsignedLong(length));
    listRun(this, first, length, kind);
  }

  public final long request(int request, long a, long b, long c) {
    putLong(core + REQUEST, request);
    putLong(core + REQUEST + 8, a);
    putLong(core + REQUEST + 16, b);
    putLong(core + REQUEST + 24, c);
    return serve();
  }

  /** Serves the request in Java. A subclass may pass it to C instead. */
  protected long serve() {
    int request = (int) getLong(core + REQUEST);
    long a = getLong(core + REQUEST + 8);
    long b = getLong(core + REQUEST + 16);
    long c = getLong(core + REQUEST + 24);
    putLong(core + CHARGED, 0);
    long result = 0;
    switch (request) {
      case TAKE_BATCH -> result = takeBatch((int) a, (int) b, c);
      case RETURN_BATCH -> returnBatch((int) a, (int) b);
      case LEND_LARGE -> result = lendLarge((int) a, b, c != 0);
      case END_LARGE -> endLarge((int) a, b != 0);
      case CHANGE_LARGE -> result = changeLarge((int) a, (int) b) ? 1 : 0;
      case END_CLASS -> endClass((int) a);
      case START_LEAVING -> result = toUnsignedLong(startLeaving(this, (int) a));
      case FINISH_LEAVING -> result = toUnsignedLong(finishLeaving(this, (int) a, b != 0));
      case ADD_REGION -> addRegion((int) a, (int) b, (int) c);
      case REMOVE_REGION -> result = toUnsignedLong(unlistRun(this, (int) a));
      default -> throw new IllegalArgumentException("no request has the number " + request);
    }
    return result;
  }
}
