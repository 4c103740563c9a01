package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.NO_ROOM;
import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.slotSize;

import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.sites.Sampler;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * For each class a bin, which is a stack of slots. Any thread frees into its own cache. Whoever
 * calls it is inside its gate, or holds its monitor.
 *
 * <p>A call can fail with an error at any step but the last, so the step that others can see comes
 * last, and only plain stores follow it.
 */
final class Cache {
  private static final long[] NO_BIN = {};
  private static final int[] NO_COUNTS = new int[CLASSES];
  private static final long[][] NO_BINS = new long[CLASSES][];

  static {
    Arrays.fill(NO_BINS, NO_BIN);
  }

  final Gate gate;
  final Shelves shelves;
  final Sampler sampler;
  private final long tag;
  private final long[] single = new long[2];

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

  /** Calls under its monitor since it was last emptied. */
  int lockedCalls;

  /** Whether {@link Caches} knows of it. If not, it keeps no slot. */
  boolean isListed;

  private long granted;

  Cache(@Nullable Thread owner, Shelves shelves, Sampler sampler) {
    this.gate = new Gate(owner);
    this.shelves = shelves;
    this.sampler = sampler;
    this.tag = shelves.tenant.tag;
  }

  /** Returns {@link Blocks#NO_ROOM} if the bin is empty. */
  long pop(int sizeClass, int size, long details) {
    int count = counts[sizeClass] - 1;
    if (count < 0) return NO_ROOM;
    long[] bin = bins[sizeClass];
    long handle = bin[2 * count];
    Memory.putLong(this, bin[2 * count + 1], State.live(handle, tag) | details);
    counts[sizeClass] = count;
    requested += size;
    blocks++;
    return handle;
  }

  /**
   * Frees a slot whose state was seen to be live. The exchange is the whole check: of any frees
   * that race, one wins. Returns false if this one did not, or the bin is full.
   */
  boolean push(int sizeClass, long handle, long stateAddress, long state) {
    int count = counts[sizeClass];
    long[] bin = bins[sizeClass];
    long next = State.successor(handle);
    int size = State.size(state);
    if (2 * count == bin.length
        || !Memory.compareAndSetLong(this, stateAddress, state, State.cached(next))) return false;
    bin[2 * count] = next;
    bin[2 * count + 1] = stateAddress;
    counts[sizeClass] = count + 1;
    requested -= size;
    blocks--;
    return true;
  }

  // ---- Under the monitor. `spare` is how many more bytes the caches may be granted. ----

  long allocate(int sizeClass, int size, long details, AtomicLong spare) {
    if (counts[sizeClass] == 0) {
      long[] bin = deepen(sizeClass, spare);
      if (bin == NO_BIN)
        return shelves.take(sizeClass, single, 1) == 0 ? NO_ROOM : handOut(single, size, details);
      counts[sizeClass] = shelves.take(sizeClass, bin, (bin.length / 2 + 1) / 2);
    }
    return pop(sizeClass, size, details);
  }

  /** For a slot that did not come from a bin. */
  long handOut(long[] slot, int size, long details) {
    Memory.putLong(this, slot[1], State.live(slot[0], tag) | details);
    requested += size;
    blocks++;
    return slot[0];
  }

  // The older half of a full bin goes: the newer is more likely to be in the processor's cache.
  boolean free(int sizeClass, long handle, long stateAddress, long state, AtomicLong spare) {
    long[] bin = bins[sizeClass];
    if (2 * counts[sizeClass] == bin.length) bin = deepen(sizeClass, spare);
    if (bin == NO_BIN) return freeInSlab(sizeClass, handle, stateAddress, state);
    if (2 * counts[sizeClass] == bin.length) {
      int kept = counts[sizeClass] / 2;
      shelves.put(sizeClass, bin, counts[sizeClass] - kept);
      System.arraycopy(bin, bin.length - 2 * kept, bin, 0, 2 * kept);
      counts[sizeClass] = kept;
    }
    return push(sizeClass, handle, stateAddress, state);
  }

  boolean freeInSlab(int sizeClass, long handle, long stateAddress, long state) {
    single[0] = State.successor(handle);
    single[1] = stateAddress;
    if (!Memory.compareAndSetLong(this, stateAddress, state, State.cached(single[0]))) return false;
    requested -= State.size(state);
    blocks--;
    shelves.giveBack(sizeClass, single, 1);
    return true;
  }

  // A bin starts shallow, and doubles at each miss. With no Java heap left, it stays as it is.
  private long[] deepen(int sizeClass, AtomicLong spare) {
    int depth = bins[sizeClass].length / 2;
    int deeper = Math.min(Math.max(2 * depth, 2), shelves.deepest(sizeClass));
    long more = (long) (deeper - depth) * slotSize(sizeClass);
    if (!isListed || more == 0 || more > spare.get()) return bins[sizeClass];
    try {
      if (counts == NO_COUNTS) counts = new int[CLASSES];
      if (bins == NO_BINS) bins = NO_BINS.clone();
      bins[sizeClass] = Arrays.copyOf(bins[sizeClass], 2 * deeper);
      granted += more;
      spare.addAndGet(-more);
    } catch (OutOfMemoryError shallow) {
      // The call can go on without it.
    }
    return bins[sizeClass];
  }

  /** The gate is shut. */
  void empty(AtomicLong spare) {
    for (int sizeClass = 1; bins != NO_BINS && sizeClass < CLASSES; sizeClass++) {
      shelves.giveBack(sizeClass, bins[sizeClass], counts[sizeClass]);
      counts[sizeClass] = 0;
      bins[sizeClass] = NO_BIN;
    }
    spare.addAndGet(granted);
    granted = 0;
    lockedCalls = 0;
  }

  /** Any thread may ask, with no lock. */
  long bytes() {
    int[] now = counts;
    long bytes = 0;
    for (int sizeClass = 1; sizeClass < CLASSES; sizeClass++) {
      if (now[sizeClass] != 0) bytes += (long) now[sizeClass] * slotSize(sizeClass);
    }
    return bytes;
  }
}
