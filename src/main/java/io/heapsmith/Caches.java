package io.heapsmith;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A fixed number of caches, which threads share out among themselves. Nothing is kept for a thread,
 * so threads may come and go in any number, and no thread-local pins a class loader.
 */
final class Caches {
  /** Sums over all caches. */
  record Usage(long requested, long blocks, long cached) {}

  private static final int MOST_CACHES = 64;
  private static final int HOMES = 256;

  // Enough to absorb the ebb and flow of a few thousand small blocks.
  private static final long MOST_BYTES_IN_A_CACHE = 1 << 20;

  private final Cache[] caches;
  private final @Nullable Guards guards;
  private final int largestCached;

  // By thread id. Racy on purpose: any cache will do.
  private final Cache[] homes = new Cache[HOMES];

  Caches(Allocator allocator, Regions regions, @Nullable Guards guards) {
    this.guards = guards;
    largestCached = guards != null ? -1 : Math.min(SizeClasses.LARGEST, regions.largestShared);
    caches = new Cache[Math.min(2 * Runtime.getRuntime().availableProcessors(), MOST_CACHES)];
    long mostBytes = Math.min(MOST_BYTES_IN_A_CACHE, regions.limit / 16);
    Arrays.setAll(
        caches, index -> new Cache(index, allocator, regions, guards, largestCached, mostBytes));
    Arrays.setAll(homes, home -> caches[home % caches.length]);
  }

  int largestCached() {
    return largestCached;
  }

  /**
   * Locks this thread's cache. If that is busy, the thread moves house, so that two busy threads
   * soon part.
   */
  Cache lockOne() {
    int home = (int) Thread.currentThread().getId() & (HOMES - 1);
    Cache cache = homes[home];
    if (cache.tryLock()) return cache;
    cache = caches[(cache.index + 1) % caches.length];
    homes[home] = cache;
    cache.lock();
    return cache;
  }

  void drain() {
    for (Cache cache : caches) cache.drain();
    if (guards != null) guards.drain();
  }

  Usage usage() {
    return sum(/* close= */ false);
  }

  /** Refuses all further calls, and returns what was still open. */
  Usage close() {
    return sum(/* close= */ true);
  }

  private Usage sum(boolean close) {
    long requested = 0;
    long blocks = 0;
    long cached = 0;
    for (Cache cache : caches) {
      Usage usage = cache.usage(close);
      requested += usage.requested;
      blocks += usage.blocks;
      cached += usage.cached;
    }
    return new Usage(requested, blocks, cached);
  }
}
