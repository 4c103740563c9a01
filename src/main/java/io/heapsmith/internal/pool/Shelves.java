package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.slotSize;

import io.heapsmith.internal.slab.StampedSpace;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One allocator's way to the supply's slots. Batches pass over a shelf from one cache to another by
 * a copy, and the core is not called. Each lane has a shelf for each class.
 */
final class Shelves {
  private static final int MOST_BYTES = 256 << 10;
  private static final int LIMIT_SHARE = 256;
  private static final long[] NO_SLOTS = {};
  private static final @Nullable Shelf[] NONE = {};

  private static final class Shelf {
    long[] slots = NO_SLOTS;
    int count;
  }

  final Tenant tenant;

  /** How many more bytes the tree's bins and shelves may be granted. */
  final AtomicLong spare;

  private final Supply supply;
  private final Regions regions;

  /** For {@link Caches}, so that several caches do not each count the shelves. */
  long countedAt;

  // Read with no lock: a shelf that is not seen yet is as good as empty.
  private @Nullable Shelf[] shelves = NONE;

  Shelves(Tenant tenant, AtomicLong spare, Supply supply, Regions regions) {
    this.tenant = tenant;
    this.spare = spare;
    this.supply = supply;
    this.regions = regions;
  }

  /** The most slots that a shelf, or one bin of a cache, holds. */
  int deepest(int sizeClass) {
    long bytes = Math.min(MOST_BYTES, tenant.limit / LIMIT_SHARE);
    return (int) Math.min(StampedSpace.BATCH, bytes / slotSize(sizeClass));
  }

  private @Nullable Shelf shelfAt(int place) {
    @Nullable Shelf[] all = shelves;
    return place < all.length ? all[place] : null;
  }

  private synchronized Shelf makeShelf(int place) {
    if (place >= shelves.length) shelves = Arrays.copyOf(shelves, (place / CLASSES + 1) * CLASSES);
    Shelf shelf = shelves[place];
    if (shelf == null) shelves[place] = shelf = new Shelf();
    return shelf;
  }

  /** Stores at most {@code most}, the best last, and returns how many; 0 if there is no room. */
  int take(int lane, int sizeClass, long[] slots, int most) {
    int count = takeShelved(lane, sizeClass, slots, most);
    if (count == 0) count = supply.take(tenant, lane, sizeClass, slots, most, /* mayGrow= */ true);
    for (int other = 0; count == 0 && other < tenant.lanes(); other++)
      count = takeShelved(other, sizeClass, slots, most);
    return count;
  }

  boolean lacks(int lane, int sizeClass) {
    Shelf shelf = shelfAt(lane * CLASSES + sizeClass);
    return shelf == null || shelf.count == 0;
  }

  private int takeShelved(int lane, int sizeClass, long[] slots, int most) {
    Shelf shelf = shelfAt(lane * CLASSES + sizeClass);
    if (shelf == null || shelf.count == 0) return 0;
    synchronized (shelf) {
      int count = Math.min(most, shelf.count);
      System.arraycopy(shelf.slots, 2 * (shelf.count - count), slots, 0, 2 * count);
      shelf.count -= count;
      return count;
    }
  }

  /** Stores one slot, if a slab that exists has one. */
  boolean takeFromSlab(int lane, int sizeClass, long[] slots) {
    return supply.take(tenant, lane, sizeClass, slots, 1, /* mayGrow= */ false) == 1;
  }

  /** The first {@code count} slots go to the lane of the first, which is likely to want them. */
  void put(int sizeClass, long[] slots, int count) {
    int place = regions.laneOf(slots[0]) * CLASSES + sizeClass;
    Shelf shelf = shelfAt(place);
    if (shelf == null) shelf = makeShelf(place);
    synchronized (shelf) {
      if (shelf.slots == NO_SLOTS && bytesIn(sizeClass) <= spare.get()) {
        shelf.slots = new long[2 * deepest(sizeClass)];
        spare.addAndGet(-bytesIn(sizeClass));
      }
      if (2 * (shelf.count + count) <= shelf.slots.length) {
        System.arraycopy(slots, 0, shelf.slots, 2 * shelf.count, 2 * count);
        shelf.count += count;
        return;
      }
    }
    giveBack(sizeClass, slots, count);
  }

  private long bytesIn(int sizeClass) {
    return (long) deepest(sizeClass) * slotSize(sizeClass);
  }

  /** Frees them in their slabs. */
  void giveBack(int sizeClass, long[] slots, int count) {
    if (count > 0) supply.give(tenant, sizeClass, slots, count);
  }

  synchronized void empty() {
    for (int place = 0; place < shelves.length; place++) {
      Shelf shelf = shelves[place];
      if (shelf == null) continue;
      synchronized (shelf) {
        giveBack(place % CLASSES, shelf.slots, shelf.count);
        if (shelf.slots != NO_SLOTS) spare.addAndGet(bytesIn(place % CLASSES));
        shelf.slots = NO_SLOTS;
        shelf.count = 0;
      }
    }
  }

  /** It takes no lock. */
  long bytes() {
    long bytes = 0;
    @Nullable Shelf[] all = shelves;
    for (int place = 0; place < all.length; place++) {
      Shelf shelf = all[place];
      if (shelf != null) bytes += (long) shelf.count * slotSize(place % CLASSES);
    }
    return bytes;
  }
}
