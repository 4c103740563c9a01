package io.heapsmith.internal.pool;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The busy caches of a whole tree of allocators, and the bound on their sum. Only these keep slots,
 * or counts that the budgets do not know yet, so no call here slows with the number of quiet
 * children. Its monitor guards the list and those counts.
 */
final class Caches {
  private static final int MOST_LISTED = 512;
  private static final long MOST_BYTES = 64 << 20;
  private static final int LIMIT_SHARE = 16;
  // At a bound, one miss in so many empties the cache that has been listed longest.
  private static final int MISSES_PER_EMPTYING = 256;

  /** How many more bytes the caches may be granted. */
  final AtomicLong spare;

  private final long scarce;
  private final Cache[] none = {};
  private volatile Cache[] listed = none;
  private int missesAtBound;
  private long counting;

  Caches(long limit) {
    spare = new AtomicLong(Math.min(MOST_BYTES, limit / LIMIT_SHARE));
    scarce = spare.get() / 64;
  }

  /** The caller holds the cache's monitor. */
  synchronized void list(Cache cache) {
    if (listed.length >= MOST_LISTED) return;
    Cache[] longer = Arrays.copyOf(listed, listed.length + 1);
    longer[listed.length] = cache;
    listed = longer;
    cache.isListed = true;
  }

  private synchronized void unlist(Cache cache) {
    Cache[] shorter = new Cache[listed.length - 1];
    int count = 0;
    for (Cache other : listed) {
      if (other != cache) shorter[count++] = other;
    }
    settle(cache);
    listed = shorter;
    cache.isListed = false;
  }

  /** Tells the budgets what a cache's calls have done. The caller holds its monitor. */
  synchronized void settle(Cache cache) {
    long bytes = cache.requested - cache.settledBytes;
    long blocks = cache.blocks - cache.settledBlocks;
    add(cache.shelves.tenant.budget, bytes, blocks, 0, 0);
    cache.settledBytes += bytes;
    cache.settledBlocks += blocks;
  }

  synchronized void add(Budget own, long requested, long blocks, long cached, long stranded) {
    for (Budget budget = own; budget != null; budget = budget.parent) {
      budget.requested += requested;
      budget.blocks += blocks;
      budget.cached += cached;
      budget.stranded += stranded;
    }
  }

  // ---- Emptying. The caller holds no cache's monitor. ----

  /** Unless it waits, it passes over a cache whose thread is in the midst of a call. */
  void empty(Cache cache, boolean waits) {
    synchronized (cache) {
      if (!cache.isListed || !cache.shut(waits)) return;
      cache.empty();
      cache.shelves.empty();
      unlist(cache);
    }
  }

  /** Returns whether there were any. */
  boolean emptyWithin(Budget budget, boolean waits) {
    boolean found = false;
    for (Cache cache : listed) {
      if (!cache.shelves.tenant.budget.isWithin(budget)) continue;
      found = true;
      empty(cache, waits);
    }
    return found;
  }

  /** Empties the current thread's own caches, which shuts their gates. */
  void emptyMine() {
    for (Cache cache : listed) {
      if (cache.owner == Thread.currentThread()) empty(cache, true);
    }
  }

  /** Keeps idle caches from starving busy ones. The count of misses need not be exact. */
  void makeRoom() {
    Cache[] all = listed;
    boolean isAtBound = all.length >= MOST_LISTED || (spare.get() < scarce && all.length > 1);
    if (isAtBound && ++missesAtBound % MISSES_PER_EMPTYING == 0) empty(all[0], false);
  }

  // ---- Figures. No thread is stopped, so a busy cache's may be a moment old. ----

  synchronized long requested(Budget budget) {
    long requested = budget.requested;
    for (Cache cache : listed) {
      if (cache.shelves.tenant.budget.isWithin(budget))
        requested += cache.requested - cache.settledBytes;
    }
    return Math.max(0, requested);
  }

  synchronized Usage usage(Budget budget) {
    long blocks = budget.blocks;
    long cached = budget.cached;
    counting++;
    for (Cache cache : listed) {
      if (!cache.shelves.tenant.budget.isWithin(budget)) continue;
      blocks += cache.blocks - cache.settledBlocks;
      cached += cache.bytes() + (cache.shelves.countedAt == counting ? 0 : cache.shelves.bytes());
      cache.shelves.countedAt = counting;
    }
    long stranded = budget.stranded + budget.unusedInSlabs.get();
    return new Usage(requested(budget), Math.max(0, blocks), cached, stranded);
  }
}
