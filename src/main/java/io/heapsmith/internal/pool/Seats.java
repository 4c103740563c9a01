package io.heapsmith.internal.pool;

import io.heapsmith.internal.sites.Sampler;
import io.heapsmith.internal.sites.Sites;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which of an allocator's caches a thread uses. Threads start on a few shared ones, and a platform
 * thread that proves busy gets its own. No thread-local is used, as that would pin a class loader.
 */
final class Seats {
  // A thread's id picks its place.
  private static final int OWN = 256;
  private static final int SHARED =
      Math.min(64, Integer.highestOneBit(2 * Runtime.getRuntime().availableProcessors()));
  private static final @Nullable Cache[] NOBODY = new Cache[1];

  private final Shelves shelves;
  private final Sites sites;
  private final Caches caches;

  // Read with no lock. A cache that is not seen yet is looked for again under the monitor.
  private @Nullable Cache[] own = NOBODY;
  private @Nullable Cache[] shared = NOBODY;
  private int nextLane;

  Seats(Shelves shelves, Sites sites, Caches caches) {
    this.shelves = shelves;
    this.sites = sites;
    this.caches = caches;
  }

  @SuppressWarnings("deprecation") // Java 17 has no threadId()
  static int idOf(Thread thread) {
    return (int) thread.getId();
  }

  @Nullable Cache own() {
    Thread me = Thread.currentThread();
    @Nullable Cache[] all = own;
    Cache cache = all[idOf(me) & (all.length - 1)];
    return cache != null && cache.owner == me ? cache : null;
  }

  private @Nullable Cache shared() {
    @Nullable Cache[] all = shared;
    return all[idOf(Thread.currentThread()) & (all.length - 1)];
  }

  Cache current() {
    Cache cache = own();
    if (cache == null) cache = shared();
    return cache != null ? cache : makeShared();
  }

  // Every cache is made under the monitor, so whoever has called all() after closing the allocator
  // knows that a later one will find it closed.
  private synchronized Cache makeShared() {
    if (shared == NOBODY) shared = new Cache[SHARED];
    int place = idOf(Thread.currentThread()) & (SHARED - 1);
    Cache cache = shared[place];
    if (cache == null) shared[place] = cache = new Cache(null, 0, shelves, new Sampler(sites));
    return cache;
  }

  /** Gives the current thread a cache of its own, if its place is free. Hold no cache's monitor. */
  void promote() {
    Thread me = Thread.currentThread();
    if (me.getClass().getName().endsWith("VirtualThread")) return;
    int place = idOf(me) & (OWN - 1);
    synchronized (this) {
      if (own == NOBODY) own = new Cache[OWN];
      Cache before = own[place];
      if (before != null && before.owner != null && before.owner.isAlive()) return;
      if (before != null) caches.empty(before, true);
      own[place] = new Cache(me, nextLane, shelves, new Sampler(sites));
      nextLane = (nextLane + 1) % shelves.tenant.lanes();
    }
  }

  synchronized List<Cache> all() {
    List<Cache> all = new ArrayList<>();
    for (Cache cache : shared) if (cache != null) all.add(cache);
    for (Cache cache : own) if (cache != null) all.add(cache);
    return all;
  }

  /** Forgets the threads. */
  synchronized void clear() {
    own = NOBODY;
  }
}
