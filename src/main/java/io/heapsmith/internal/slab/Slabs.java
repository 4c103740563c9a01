package io.heapsmith.internal.slab;

import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.Lines.NO_ROW;
import static io.heapsmith.internal.slab.Lines.addressOfRow;
import static io.heapsmith.internal.slab.Lines.giveLines;
import static io.heapsmith.internal.slab.Lines.orderFor;
import static io.heapsmith.internal.slab.Lines.pageOfRow;
import static io.heapsmith.internal.slab.Lines.takeLines;
import static io.heapsmith.internal.slab.Runs.giveRun;
import static io.heapsmith.internal.slab.Runs.longestRun;
import static io.heapsmith.internal.slab.Runs.takeRun;
import static io.heapsmith.internal.slab.SlabSpace.BLOCKS;
import static io.heapsmith.internal.slab.SlabSpace.CACHED;
import static io.heapsmith.internal.slab.SlabSpace.CLEAN;
import static io.heapsmith.internal.slab.SlabSpace.FREE;
import static io.heapsmith.internal.slab.SlabSpace.IDLE;
import static io.heapsmith.internal.slab.SlabSpace.LINE;
import static io.heapsmith.internal.slab.SlabSpace.LINE_ORDERS;
import static io.heapsmith.internal.slab.SlabSpace.LIVE;
import static io.heapsmith.internal.slab.SlabSpace.NOTHING;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE_BITS;
import static io.heapsmith.internal.slab.SlabSpace.SLOT_BYTES;
import static io.heapsmith.internal.slab.SlabSpace.USE_MASK;
import static io.heapsmith.internal.slab.SlabSpace.fullList;
import static io.heapsmith.internal.slab.SlabSpace.isBelow;
import static io.heapsmith.internal.slab.SlabSpace.lesser;
import static io.heapsmith.internal.slab.SlabSpace.openList;
import static io.heapsmith.internal.slab.Stamps.STAMP_SHIFT;
import static io.heapsmith.internal.slab.Stamps.firstStamp;
import static io.heapsmith.internal.slab.Stamps.nextStamp;
import static io.heapsmith.internal.slab.Stamps.rememberStamp;
import static java.lang.Integer.toUnsignedLong;

/**
 * Slabs: runs of equal slots, with a state for each. C: slabs.h.
 *
 * <p>{@link #newSlab} and {@link #endSlab} change the runs. The other calls change only one class's
 * Slabs record, so a face may guard each class with a lock of its own.
 */
public final class Slabs {
  public static final int MOST_SLOTS = 256;
  public static final int GROWTH = 16;
  public static final int USUAL_PAGES = 4;
  public static final int USUAL_SLOTS = 16;
  public static final int MOST_PAGES = LARGEST_SLOT / PAGE;

  private static final long EACH_BYTE = 0x0101010101010101L;

  private Slabs() {}

  public static boolean isSlab(SlabSpace space, long page) {
    return space.kind(page) != NOTHING && space.kind(page) < CLASSES;
  }

  public static int slotsIn(int length, int size) {
    return length * PAGE / size;
  }

  /** The tail that is too short for a slot has a state too, which is never live. */
  public static int orderOfStates(SlabSpace space, int length, int size) {
    return orderFor((length * PAGE + size - 1) / size * space.stateBytes);
  }

  public static int shortestSlab(int size) {
    return (size + PAGE - 1) / PAGE;
  }

  public static int usualSlab(int size) {
    int length = shortestSlab(USUAL_SLOTS * size);
    if (length < USUAL_PAGES) return USUAL_PAGES;
    return Math.min(length, MOST_PAGES);
  }

  /** The length that wastes least, in a class that has {@code pages} already. */
  public static int slabLength(int size, int pages) {
    int best = shortestSlab(size);
    long leastWaste = Long.MAX_VALUE;
    int least = lesser(Integer.divideUnsigned(pages, GROWTH), usualSlab(size));
    if (least > size * MOST_SLOTS / PAGE) least = size * MOST_SLOTS / PAGE;
    for (int length = Math.max(least, best);
        length <= MOST_PAGES && length * PAGE <= size * MOST_SLOTS;
        length++) {
      int tail = length * PAGE % size;
      long waste = tail * toUnsignedLong(pages + length) / length + (length * PAGE - size) / 2;
      if (waste < leastWaste) {
        best = length;
        leastWaste = waste;
      }
      if (tail * 64 <= length * PAGE) break;
    }
    return best;
  }

  /** A shorter slab in an idle gap is better than a longer one on new pages. */
  public static int fitToIdle(SlabSpace space, int sizeClass, int length) {
    int gap = longestRun(space, IDLE + BLOCKS);
    int most = gap != NO_PAGE ? space.length(space.pageAt(gap)) : 0;
    for (int shorter = most; shorter != 0 && isBelow(shorter, length); shorter--) {
      if (shorter * PAGE % slotSize(sizeClass) * 8 <= shorter * PAGE) return shorter;
    }
    return length;
  }

  public static long wordAt(SlabSpace space, long address) {
    return space.recordAt(address, Long.BYTES);
  }

  public static long stateAt(SlabSpace space, long address) {
    if (space.isStamped) return space.getLong(wordAt(space, address));
    return Byte.toUnsignedLong(space.getByte(space.recordAt(address, 1)));
  }

  /** Keeps the stamp. */
  public static void setUse(SlabSpace space, long address, int use) {
    if (space.isStamped) {
      long stamp = stateAt(space, address) >>> STAMP_SHIFT;
      space.putLong(wordAt(space, address), stamp << STAMP_SHIFT | use);
    } else {
      space.putByte(space.recordAt(address, 1), (byte) use);
    }
  }

  /** 2^32 over the slot size, rounded up. */
  public static int magicOf(int size) {
    return Integer.divideUnsigned(-1, size) + 1;
  }

  /** Returns a slab on no list, with every slot free. */
  public static int newSlab(SlabSpace space, int sizeClass, int length) {
    int size = slotSize(sizeClass);
    int first = takeRun(space, BLOCKS, length);
    if (first == NO_PAGE) return NO_PAGE;
    int order = orderOfStates(space, length, size);
    boolean wasClean = space.unclean() == 0;
    long row = takeLines(space, order);
    if (row == NO_ROW) {
      giveRun(space, first, length, (wasClean ? CLEAN : IDLE) + BLOCKS);
      return NO_PAGE;
    }
    long states = addressOfRow(space, row);
    space.clear(space.recordAt(states, LINE << order), LINE << order);
    for (int index = 0; space.isStamped && index < slotsIn(length, size); index++) {
      long stamp = firstStamp(space, first + index * size / PAGE);
      space.putLong(wordAt(space, states + (long) index * space.stateBytes), stamp << STAMP_SHIFT);
    }
    for (int lead = 0; lead < length; lead++) {
      long page = space.pageAt(first + lead);
      space.setPage(page, sizeClass, 0);
      space.setStates(page, states);
      space.setMagic(page, magicOf(size));
      space.setLead(page, lead);
    }
    long slab = space.pageAt(first);
    space.setLength(slab, length);
    space.setFree(slab, slotsIn(length, size));
    space.setRecord(slab, pageOfRow(row));
    return first;
  }

  /** Frees a slab that is on no list. */
  public static void endSlab(SlabSpace space, int first) {
    long slab = space.pageAt(first);
    int length = space.length(slab);
    if (!isSlab(space, slab) || !isBelow(length - 1, MOST_PAGES)) return; // only after damage
    int size = slotSize(space.kind(slab));
    long states = space.states(slab);
    int record = space.record(slab);
    for (int index = 0; space.isStamped && index < slotsIn(length, size); index++) {
      long state = stateAt(space, states + (long) index * space.stateBytes);
      int stamp = (int) (state >>> STAMP_SHIFT);
      if ((state & USE_MASK) == LIVE) stamp = nextStamp(stamp);
      rememberStamp(space, first + index * size / PAGE, stamp);
    }
    for (int lead = 0; lead < length; lead++) space.clearPage(space.pageAt(first + lead));
    giveLines(space, record, states, orderOfStates(space, length, size) % LINE_ORDERS);
    giveRun(space, first, length, IDLE + BLOCKS);
  }

  public static void addSlab(SlabSpace space, long slabs, int first) {
    space.pushPage(openList(slabs), first);
    space.setPages(slabs, space.pages(slabs) + space.length(space.pageAt(first)));
  }

  /** A bit for each free slot among the states in one word: the lowest bit of its state. */
  public static long freeInWord(SlabSpace space, long word) {
    return ~(word | word >>> 1) & (space.isStamped ? 1 : EACH_BYTE);
  }

  /** Marks free slots as cached, lowest first, and stores them downwards from {@code top}. */
  public static void takeFromSlab(SlabSpace space, int first, int size, long top, int count) {
    long start = space.isStamped ? toUnsignedLong(first) * PAGE : space.addressOf(first);
    long states = space.states(space.pageAt(first));
    for (int at = 0; count > 0 && at < MOST_SLOTS * space.stateBytes; at += Long.BYTES) {
      long word = space.getLong(wordAt(space, states + at));
      if (!space.isStamped && word == FREE && count >= Long.BYTES) {
        space.putLong(wordAt(space, states + at), EACH_BYTE * CACHED);
        for (long index = at; index < at + Long.BYTES; index++) {
          top -= SLOT_BYTES;
          space.setSlot(top, start + index * size, states + index);
        }
        count -= Long.BYTES;
        continue;
      }
      for (long free = freeInWord(space, word); free != 0 && count > 0; free &= free - 1, count--) {
        int offset = at + Long.numberOfTrailingZeros(free) / 8;
        long stamp = space.isStamped ? word >>> STAMP_SHIFT << STAMP_SHIFT : 0;
        long index = space.isStamped ? offset / Long.BYTES : offset;
        setUse(space, states + offset, CACHED);
        top -= SLOT_BYTES;
        space.setSlot(top, stamp | (start + index * size), states + offset);
      }
    }
  }

  /**
   * Takes at most {@code most} slots, and returns how many. They are stored downwards from {@code
   * top}, so that a stack hands them out in address order.
   */
  public static int takeSlots(SlabSpace space, long slabs, int sizeClass, long top, int most) {
    int taken = 0;
    while (taken < most && space.open(slabs) != NO_PAGE) {
      int first = space.open(slabs);
      long slab = space.pageAt(first);
      int count = Math.min(space.free(slab), most - taken);
      if (count == 0) break; // only after damage
      space.setFree(slab, space.free(slab) - count);
      if (space.free(slab) == 0) {
        space.removePage(openList(slabs), first);
        if (space.isStamped) space.pushPage(fullList(slabs), first);
      }
      takeFromSlab(space, first, slotSize(sizeClass), top - (long) taken * SLOT_BYTES, count);
      taken += count;
    }
    return taken;
  }

  public static int slabOf(SlabSpace space, long block) {
    int number = (int) (block >>> PAGE_BITS & space.pageNumbers);
    return number - space.lead(space.pageAt(number));
  }

  /** Counts more slots as free. If that empties the slab, returns it for endSlab. */
  public static int countFreed(SlabSpace space, long slabs, int first, int size, int count) {
    long slab = space.pageAt(first);
    int wereFree = space.free(slab);
    space.setFree(slab, wereFree + count);
    if (wereFree == 0) {
      if (space.isStamped) space.removePage(fullList(slabs), first);
      space.pushPage(openList(slabs), first);
    }
    if (!isBelow(space.length(slab) * PAGE, (space.free(slab) + 1) * size)) return NO_PAGE;
    space.removePage(openList(slabs), first);
    space.setPages(slabs, space.pages(slabs) - space.length(slab));
    return first;
  }

  public static int returnSlot(SlabSpace space, long slabs, int size, long block, long state) {
    int first = slabOf(space, block);
    setUse(space, state, FREE);
    return countFreed(space, slabs, first, size, 1);
  }
}
