package io.heapsmith;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.Pages;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The memory behind the caches: finds a region for each request, maps more within the limit, and
 * gives back what falls idle. One lock guards it all, and is taken after a cache's.
 */
final class Regions {
  // Large enough that a few GiB need only hundreds; small enough that one soon empties.
  private static final int LARGEST_REGION = 8 << 20;
  private static final int SMALLEST_REGION = 64 << 10;

  // Having to grow this soon after giving memory back is thrashing, so giving back then pauses as
  // long.
  private static final long PAUSE_NS = 1_000_000_000;

  // Even in a pause, it keeps only this many empty regions, and as many bytes of large spares.
  private static final int MOST_KEPT = 4;

  final Algorithm algorithm;
  final Backend backend;
  final long limit;

  /** A larger block gets a mapping of its own, so at most 1/8 of a region is lost at its end. */
  final int largestShared;

  private final int regionSize;
  private final int pageSize = Pages.pageSize();
  private final ReentrantLock lock = new ReentrantLock();
  final Mappings mappings;
  private final List<Region> shared = new ArrayList<>();
  private final LargeBlocks large;
  private final long[] batch = new long[Cache.DEPTH];
  private long gaveBackAt = System.nanoTime() - PAUSE_NS;
  private long pausedAt = gaveBackAt;

  /** Whether memory waits to be given back. Caches read it with no lock. */
  boolean putOff;

  Regions(Algorithm algorithm, Backend backend, long limit) {
    this.algorithm = algorithm;
    this.backend = backend;
    this.limit = limit;
    this.regionSize =
        (int) Math.max(SMALLEST_REGION, Math.min(LARGEST_REGION, Long.highestOneBit(limit / 8)));
    this.largestShared = regionSize / 8;
    this.mappings = new Mappings(limit);
    this.large = new LargeBlocks(mappings);
  }

  Region regionOf(long place) {
    return mappings.get(Region.idOf(place));
  }

  /** Returns a place, or NO_PLACE. */
  long allocate(int size, int alignment) {
    lock.lock();
    try {
      long place = take(size, alignment);
      if (place != Region.NO_PLACE) return place;
      large.dropSpares();
      large.releaseTails();
      mappings.dropAddressesIfRefused();
      return take(size, alignment);
    } finally {
      lock.unlock();
    }
  }

  private long take(int size, int alignment) {
    Region region = size > largestShared ? null : takeShared(size, alignment, 1);
    if (region != null) return region.placeOf(batch[0]);
    // Near the limit there may be room for a few pages, though not for a region.
    region = size >= pageSize ? takeLarge(size) : null;
    return region != null ? region.placeOf(0) : Region.NO_PLACE;
  }

  /** Stores the places of up to {@code count} blocks, and returns how many. */
  int allocateAll(int size, long[] places, int from, int count) {
    lock.lock();
    try {
      Region region = takeShared(size, 1, count);
      int met = 0;
      for (; region != null && met < count && batch[met] != 0; met++)
        places[from + met] = region.placeOf(batch[met]);
      return met;
    } finally {
      lock.unlock();
    }
  }

  // The oldest region comes first, so that the newer ones can empty. Leaves the offsets in `batch`.
  private @Nullable Region takeShared(int size, int alignment, int count) {
    for (int i = 0; i < shared.size(); i++) {
      Region region = shared.get(i);
      if (size + alignment < region.refused
          && reopen(region)
          && takeFrom(region, size, alignment, count)) return region;
    }
    if (mappings.headroom() < regionSize) large.dropSpares();
    int capacity = (int) Math.min(regionSize, mappings.headroom() & -pageSize);
    // Twice the request allows for any algorithm's rounding, so that a new region does meet it.
    if (capacity < algorithm.smallestCapacity() + 2L * (size + alignment) + pageSize) return null;
    Region region = grow(capacity, pages -> new Heap(algorithm, backend, pages, false));
    if (region == null) return null;
    shared.add(region);
    return takeFrom(region, size, alignment, count) ? region : null;
  }

  private boolean takeFrom(Region region, int size, int alignment, int count) {
    Heap heap = requireNonNull(region.heap);
    int met;
    if (alignment > 1) {
      batch[0] =
          alignment > 16 || algorithm == Algorithm.COMPACT
              ? heap.allocate(size, alignment)
              : heap.allocate(size);
      met = batch[0] != 0 ? 1 : 0;
    } else {
      Arrays.fill(batch, 0, count, size);
      met = heap.allocateAll(batch, batch, count);
    }
    if (met < count) region.refused = size + alignment;
    region.used += (long) met * size;
    region.mostUsed = Math.max(region.mostUsed, region.used);
    return met > 0;
  }

  private boolean reopen(Region region) {
    if (region.released == 0) return true;
    if (region.released > mappings.headroom()) large.dropSpares();
    if (region.released > mappings.headroom()) return false;
    noteGrowth();
    mappings.setReleased(region, 0);
    region.changed = true;
    return true;
  }

  private @Nullable Region takeLarge(int size) {
    int capacity = wholePages(size);
    Region region = large.reuse(capacity);
    if (region == null && capacity > mappings.headroom()) giveBack(Regions::hasPagesToGive);
    if (region == null && capacity <= mappings.headroom()) region = grow(capacity, pages -> null);
    if (region != null) region.used = capacity;
    return region;
  }

  private int wholePages(int size) {
    return (size + pageSize - 1) & -pageSize;
  }

  /** Gives back what a large block no longer needs. */
  void shrink(Region region, int size) {
    lock.lock();
    try {
      region.used = wholePages(size);
      large.releaseTail(region);
    } finally {
      lock.unlock();
    }
  }

  private @Nullable Region grow(int capacity, Function<Pages, @Nullable Heap> heapOver) {
    noteGrowth();
    return mappings.map(capacity, heapOver);
  }

  private void noteGrowth() {
    long now = System.nanoTime();
    if (now - gaveBackAt < PAUSE_NS) pausedAt = gaveBackAt;
  }

  void free(Region region, int offset, int size) {
    lock.lock();
    try {
      if (region.bytes == null) return;
      batch[0] = offset;
      freeBatchIn(region, size, 1);
    } finally {
      lock.unlock();
    }
  }

  void freeAll(int size, long[] places, int from, int count) {
    Arrays.sort(places, from, from + count);
    lock.lock();
    try {
      for (int next = from; next < from + count; ) {
        Region region = regionOf(places[next]);
        int taken = 0;
        while (next < from + count && Region.idOf(places[next]) == region.id)
          batch[taken++] = Region.offsetOf(places[next++]);
        freeBatchIn(region, size, taken);
      }
    } finally {
      lock.unlock();
    }
  }

  private void freeBatchIn(Region region, int size, int count) {
    if (region.heap == null) {
      large.keep(region, (long) MOST_KEPT * regionSize);
    } else {
      try {
        region.heap.freeAll(batch, count);
      } catch (IllegalArgumentException e) {
        throw new HeapDamagedException(
            "a region has lost track of a block; was a closed block written to?", e);
      }
      region.used -= (long) count * size;
      region.refused = Integer.MAX_VALUE;
      region.changed = true;
      if (region.used == 0 && shared.stream().filter(one -> one.used == 0).count() > MOST_KEPT) {
        shared.remove(region);
        mappings.unmap(region);
      }
    }
    putOff |= region.heap == null || isIdle(region);
    giveBackIfDue();
  }

  void giveBackIfDue() {
    if (!putOff) return;
    lock.lock();
    try {
      if (System.nanoTime() - pausedAt >= PAUSE_NS) giveBack(Regions::isIdle);
    } finally {
      lock.unlock();
    }
  }

  // Each look walks the region's blocks, so it is taken only if much could be won.
  private static boolean hasPagesToGive(Region region) {
    return region.changed && region.held() - region.used >= region.capacity / 8;
  }

  private static boolean isIdle(Region region) {
    return region.used == 0 || (region.used < region.mostUsed / 4 && hasPagesToGive(region));
  }

  void trim() {
    lock.lock();
    try {
      giveBack(region -> true);
    } finally {
      lock.unlock();
    }
  }

  private void giveBack(Predicate<Region> chosen) {
    long heldBefore = mappings.held();
    putOff = false;
    large.dropSpares();
    large.releaseTails();
    for (int i = shared.size() - 1; i >= 0; i--) {
      Region region = shared.get(i);
      if (region.used == 0) {
        mappings.unmap(shared.remove(i));
      } else if (chosen.test(region)) {
        region.mostUsed = region.used;
        region.changed = false;
        long released = requireNonNull(region.heap).releaseFreePages();
        // A nearly full region stays charged in full, so that it can always reuse its own holes.
        if (released >= region.capacity / 8) mappings.setReleased(region, released);
      }
    }
    if (mappings.held() < heldBefore) gaveBackAt = System.nanoTime();
  }

  void close() {
    lock.lock();
    try {
      large.dropSpares();
      shared.clear();
      mappings.close();
    } finally {
      lock.unlock();
    }
  }
}
