package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.slotSize;

import io.heapsmith.internal.slab.StampedSpace;
import org.jspecify.annotations.Nullable;

/**
 * One allocator's way to the supply's slots. Batches pass over a shelf from one cache to another by
 * a copy, and the core is not called.
 */
final class Shelves {
  private static final int MOST_BYTES = 256 << 10;
  private static final int LIMIT_SHARE = 256;

  private static final class Shelf {
    final long[] slots;
    int count;

    Shelf(int depth) {
      slots = new long[2 * depth];
    }
  }

  final Tenant tenant;
  private final Supply supply;

  /** For {@link Caches}, so that several caches do not each count the shelves. */
  long countedAt;

  // Read with no lock: a shelf that is not seen yet is as good as empty.
  private @Nullable Shelf @Nullable [] shelves;

  Shelves(Tenant tenant, Supply supply) {
    this.tenant = tenant;
    this.supply = supply;
  }

  /** The most slots that a shelf, or one bin of a cache, holds. */
  int deepest(int sizeClass) {
    long bytes = Math.min(MOST_BYTES, tenant.limit / LIMIT_SHARE);
    return (int) Math.min(StampedSpace.BATCH, bytes / slotSize(sizeClass));
  }

  private @Nullable Shelf shelfOf(int sizeClass) {
    @Nullable Shelf[] all = shelves;
    return all == null ? null : all[sizeClass];
  }

  private synchronized Shelf makeShelf(int sizeClass) {
    if (shelves == null) shelves = new Shelf[CLASSES];
    Shelf shelf = shelves[sizeClass];
    if (shelf == null) shelves[sizeClass] = shelf = new Shelf(deepest(sizeClass));
    return shelf;
  }

  /** Stores at most {@code most}, the best last, and returns how many; 0 if there is no room. */
  int take(int sizeClass, long[] slots, int most) {
    Shelf shelf = shelfOf(sizeClass);
    if (shelf != null && shelf.count > 0) {
      synchronized (shelf) {
        int count = Math.min(most, shelf.count);
        System.arraycopy(shelf.slots, 2 * (shelf.count - count), slots, 0, 2 * count);
        shelf.count -= count;
        if (count > 0) return count;
      }
    }
    return supply.take(tenant, sizeClass, slots, most, /* mayGrow= */ true);
  }

  /** For the first {@code count} slots, which another cache may soon want. */
  void put(int sizeClass, long[] slots, int count) {
    Shelf shelf = shelfOf(sizeClass);
    if (shelf == null) shelf = makeShelf(sizeClass);
    synchronized (shelf) {
      if (2 * (shelf.count + count) <= shelf.slots.length) {
        System.arraycopy(slots, 0, shelf.slots, 2 * shelf.count, 2 * count);
        shelf.count += count;
        return;
      }
    }
    giveBack(sizeClass, slots, count);
  }

  /** Frees them in their slabs. */
  void giveBack(int sizeClass, long[] slots, int count) {
    if (count > 0) supply.give(tenant, sizeClass, slots, count);
  }

  synchronized void empty() {
    for (int sizeClass = 1; shelves != null && sizeClass < CLASSES; sizeClass++) {
      Shelf shelf = shelves[sizeClass];
      if (shelf == null) continue;
      synchronized (shelf) {
        giveBack(sizeClass, shelf.slots, shelf.count);
        shelf.count = 0;
      }
    }
  }

  /** It takes no lock. */
  long bytes() {
    long bytes = 0;
    @Nullable Shelf[] all = shelves;
    for (int sizeClass = 1; all != null && sizeClass < CLASSES; sizeClass++) {
      Shelf shelf = all[sizeClass];
      if (shelf != null && shelf.count != 0) bytes += (long) shelf.count * slotSize(sizeClass);
    }
    return bytes;
  }
}
