package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.NO_ROOM;
import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;
import static io.heapsmith.internal.slab.Classes.SMALLEST_SLOT;
import static io.heapsmith.internal.slab.Classes.slotSize;

import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.sites.Sampler;
import io.heapsmith.internal.slab.Classes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * For each class a bin, which is a stack of slots. Any thread frees into its own cache. Whoever
 * calls it has entered it, or holds its monitor.
 *
 * <p>A call can fail with an error at any step but the last, so the step that others can see comes
 * last, and only plain stores follow it.
 */
final class Cache extends Gate {
  // Calls under the monitor before it may keep slots, and before its gate opens. Shutting a gate
  // costs microseconds: about what that many calls save.
  static final int CALLS_TO_LIST = 16;
  static final int CALLS_TO_OPEN = 256;

  // Keeps the counts off the cache lines of whatever the collector puts beside them.
  private static final int GAP = 16;
  private static final int[] NO_COUNTS = new int[GAP + CLASSES + GAP];
  private static final long[] NO_BIN = {};
  private static final long[][] NO_BINS = new long[CLASSES][];
  private static final byte[] CLASSES_BY_SIZE = new byte[LARGEST_SLOT / SMALLEST_SLOT + 1];

  static {
    Arrays.fill(NO_BINS, NO_BIN);
    for (int step = 0; step < CLASSES_BY_SIZE.length; step++)
      CLASSES_BY_SIZE[step] = (byte) Classes.classOf(step * SMALLEST_SLOT);
  }

  final Shelves shelves;
  final Sampler sampler;
  private final int lane;
  private final long[] single = new long[2];

  // Of longs, two to a slot.
  private int[] counts = NO_COUNTS;
  private long[][] bins = NO_BINS;

  long untilSample;

  // What its calls have added to the live blocks, and how much of that the budgets know.
  long requested;
  long blocks;
  long settledBytes;
  long settledBlocks;

  /** What {@link #requested} was when the rare call that holds its monitor began. */
  long requestedBefore;

  private final long key;
  private long granted;

  /** Calls under its monitor since it was last emptied. */
  int lockedCalls;

  /** Its requests in a row that needed a listener. A guide only, so threads may lose counts. */
  int evictions;

  /** Whether {@link Caches} knows of it. If not, it keeps no slot. */
  boolean isListed;

  Cache(@Nullable Thread owner, int lane, Shelves shelves, Sampler sampler) {
    super(owner);
    this.lane = lane;
    this.shelves = shelves;
    this.sampler = sampler;
    this.key = shelves.tenant.key;
  }

  /** {@link Classes#alignedClassOf}, by a table. */
  static int classOf(long size, int alignment) {
    long rounded =
        alignment <= SMALLEST_SLOT ? size : (Math.max(size, 1) + alignment - 1) & -alignment;
    return CLASSES_BY_SIZE[(int) (rounded + SMALLEST_SLOT - 1) >> 4] & 0xFF;
  }

  /** Returns {@link Blocks#NO_ROOM} if the bin is empty, the gate shut, or a sample due. */
  long pop(int openness, long size, int alignment, long sampledBytes) {
    int sizeClass = classOf(size, alignment);
    int[] all = counts;
    int top = (all[GAP + sizeClass] & openness) - 2;
    long left = untilSample - sampledBytes;
    if ((top | left) < 0) return NO_ROOM;
    long handle = handOut(bins[sizeClass], top, size, alignment);
    all[GAP + sizeClass] = top;
    untilSample = left;
    return handle;
  }

  private long handOut(long[] slots, int at, long size, int alignment) {
    long handle = slots[at];
    Memory.putLong(this, slots[at + 1], State.live(handle, key) | State.details(size, alignment));
    requested += size;
    blocks++;
    return handle;
  }

  /** Returns false if the bin is full, the gate shut, or the exchange lost. */
  boolean push(int openness, int sizeClass, long handle, long stateAddress, long state) {
    int[] all = counts;
    int top = all[GAP + sizeClass];
    long[] bin = bins[sizeClass];
    if (top >= (bin.length & openness) || !takeIn(bin, top, handle, stateAddress, state))
      return false;
    all[GAP + sizeClass] = top + 2;
    return true;
  }

  // The state was seen to be live. The exchange is the whole check: of frees that race, one wins.
  private boolean takeIn(long[] slots, int at, long handle, long stateAddress, long state) {
    long next = State.successor(handle);
    long size = State.size(state);
    slots[at] = next;
    slots[at + 1] = stateAddress;
    if (!Memory.compareAndSetLong(this, stateAddress, state, State.cached(next))) return false;
    requested -= size;
    blocks--;
    return true;
  }

  // ---- Under the monitor ----

  long allocate(long size, int alignment) {
    int sizeClass = classOf(size, alignment);
    if (counts[GAP + sizeClass] == 0) {
      long[] bin = deepen(sizeClass);
      int count =
          shelves.take(lane, sizeClass, bin == NO_BIN ? single : bin, Math.max(1, bin.length / 4));
      if (count == 0) return NO_ROOM;
      if (bin == NO_BIN) return handOut(single, 0, size, alignment);
      counts[GAP + sizeClass] = 2 * count;
    }
    return handOut(bins[sizeClass], counts[GAP + sizeClass] -= 2, size, alignment);
  }

  /** Takes a slot from a slab that exists, past the bins and the shelves. */
  long allocateInSlab(int inLane, int sizeClass, long size, int alignment) {
    boolean found = shelves.takeFromSlab(inLane, sizeClass, single);
    return found ? handOut(single, 0, size, alignment) : NO_ROOM;
  }

  // The older half of a full bin goes: the newer is more likely to be in the processor's cache.
  boolean free(int sizeClass, long handle, long stateAddress, long state) {
    long[] bin = bins[sizeClass];
    if (counts[GAP + sizeClass] == bin.length) bin = deepen(sizeClass);
    if (bin == NO_BIN) return freeInSlab(sizeClass, handle, stateAddress, state);
    if (counts[GAP + sizeClass] == bin.length) {
      int kept = bin.length / 4;
      shelves.put(sizeClass, bin, bin.length / 2 - kept);
      System.arraycopy(bin, bin.length - 2 * kept, bin, 0, 2 * kept);
      counts[GAP + sizeClass] = 2 * kept;
    }
    return push(OPEN, sizeClass, handle, stateAddress, state);
  }

  boolean freeInSlab(int sizeClass, long handle, long stateAddress, long state) {
    if (!takeIn(single, 0, handle, stateAddress, state)) return false;
    shelves.giveBack(sizeClass, single, 1);
    return true;
  }

  // A bin starts shallow, and doubles at each miss. With no Java heap left, it stays as it is.
  private long[] deepen(int sizeClass) {
    int depth = bins[sizeClass].length / 2;
    int deeper = Math.min(Math.max(2 * depth, 2), shelves.deepest(sizeClass));
    long more = (long) (deeper - depth) * slotSize(sizeClass);
    if (!isListed || more == 0 || more > shelves.spare.get()) return bins[sizeClass];
    try {
      if (counts == NO_COUNTS) counts = NO_COUNTS.clone();
      if (bins == NO_BINS) bins = NO_BINS.clone();
      bins[sizeClass] = Arrays.copyOf(bins[sizeClass], 2 * deeper);
      granted += more;
      shelves.spare.addAndGet(-more);
    } catch (OutOfMemoryError shallow) {
      // The call can go on without it.
    }
    return bins[sizeClass];
  }

  /** The gate is shut. */
  void empty() {
    for (int sizeClass = 1; bins != NO_BINS && sizeClass < CLASSES; sizeClass++) {
      shelves.giveBack(sizeClass, bins[sizeClass], counts[GAP + sizeClass] / 2);
      counts[GAP + sizeClass] = 0;
      bins[sizeClass] = NO_BIN;
    }
    shelves.spare.addAndGet(granted);
    granted = 0;
    lockedCalls = 0;
  }

  boolean lacks(int sizeClass) {
    return counts[GAP + sizeClass] == 0 && shelves.lacks(lane, sizeClass);
  }

  /** Any thread may ask, with no lock. */
  long bytes() {
    int[] now = counts;
    long bytes = 0;
    for (int sizeClass = 1; sizeClass < CLASSES; sizeClass++) {
      if (now[GAP + sizeClass] != 0) bytes += now[GAP + sizeClass] / 2L * slotSize(sizeClass);
    }
    return bytes;
  }
}
