package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Cache.CALLS_TO_LIST;
import static io.heapsmith.internal.pool.Cache.CALLS_TO_OPEN;
import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;

import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.binding.Ranges;
import io.heapsmith.internal.sites.Sites;

/**
 * One allocator's blocks, for the calls that the {@link Shortcut} leaves. Each holds a cache's
 * monitor, so that closing can wait for it.
 */
final class Store implements Blocks {
  final Seats seats;
  final Shortcut shortcut;
  private final Tree tree;
  private final Regions regions;
  private final Supply supply;
  private final Caches caches;
  private final Tenant tenant;
  private volatile boolean isClosed;

  // Closing changes it, since a later allocator takes over the number.
  private long key;

  Store(Tree tree, Tenant tenant, Sites sites) {
    this.tree = tree;
    this.tenant = tenant;
    regions = tree.regions;
    supply = tree.supply;
    caches = tree.caches;
    key = tenant.key;
    seats = new Seats(new Shelves(tenant, caches.spare, supply, regions), sites, caches);
    shortcut = new Shortcut(seats, tree, key);
  }

  @Override
  public long locate(long handle, long index, long length) {
    return regions.locate(handle, key, index, length);
  }

  @Override
  public long sizeOf(long handle) {
    return regions.sizeOf(handle, key, regions.entryOf(handle));
  }

  private long stateOf(long handle) {
    return Memory.getLong(this, regions.stateOf(handle));
  }

  private static boolean isSlot(int kind) {
    return kind != 0 && kind < CLASSES;
  }

  // ---- Around every other call ----

  private Cache prepare() {
    caches.makeRoom();
    Cache cache = seats.current();
    if (cache.owner != null || cache.lockedCalls < CALLS_TO_OPEN) return cache;
    synchronized (cache) {
      cache.lockedCalls = CALLS_TO_LIST;
    }
    seats.promote();
    return seats.current();
  }

  // The caller holds the cache's monitor. Returns false if the allocator is closed.
  private boolean begin(Cache cache) {
    cache.requestedBefore = cache.requested;
    if (isClosed) return false;
    if (!cache.isListed && cache.lockedCalls >= CALLS_TO_LIST) caches.list(cache);
    if (cache.owner != null && cache.lockedCalls >= CALLS_TO_OPEN) {
      cache.lockedCalls = CALLS_TO_LIST;
      if (cache.isListed && shortcut.isOpenToMe()) cache.open();
    }
    return true;
  }

  private void end(Cache cache) {
    if (!cache.isListed) caches.settle(cache);
    tree.tallies.add(cache.requested - cache.requestedBefore);
    tree.janitor.wake();
  }

  // ---- The other calls ----

  @Override
  public long allocate(long size, int alignment) {
    Cache cache = prepare();
    synchronized (cache) {
      if (!begin(cache)) throw Blocks.closed();
      long handle = take(cache, size, alignment, false);
      end(cache);
      return handle;
    }
  }

  /** Whether a small request would be refused. A guess: it takes no lock. */
  boolean seemsFull(long size, int alignment) {
    int sizeClass = Cache.classOf(size, alignment);
    return seats.current().lacks(sizeClass) && supply.lacks(tenant, sizeClass);
  }

  private long take(Cache cache, long size, int alignment, boolean willGrow) {
    // A block of nearly the whole limit leaves no room for a slab's states.
    if (size <= LARGEST_SLOT && size + 2 * PAGE <= tenant.limit)
      return cache.allocate(size, alignment);
    long handle = supply.takeLarge(tenant, size, State.details(0, alignment), willGrow);
    if (handle != NO_ROOM) {
      cache.requested += size;
      cache.blocks++;
    }
    return handle;
  }

  @Override
  public boolean free(long handle) {
    Cache cache = prepare();
    synchronized (cache) {
      boolean wasLive = begin(cache) && give(cache, handle, true);
      end(cache);
      return wasLive;
    }
  }

  // An exchange is also lost to a resize in place, and then the block is still live.
  private boolean give(Cache cache, long handle, boolean mayCache) {
    long entry = regions.entryOf(handle);
    long stateAddress = regions.stateOf(handle, entry);
    if (stateAddress == entry) {
      long size = supply.freeLarge(tenant, handle, entry);
      if (size == DEAD) return false;
      cache.requested -= size;
      cache.blocks--;
      return true;
    }
    while (true) {
      long state = Memory.getLong(this, stateAddress);
      int sizeClass = regions.kindOf(entry);
      if (!State.isLive(state, handle, key) || !isSlot(sizeClass)) return false;
      if (mayCache
          ? cache.free(sizeClass, handle, stateAddress, state)
          : cache.freeInSlab(sizeClass, handle, stateAddress, state)) return true;
    }
  }

  @Override
  public long resize(long handle, long size) {
    Cache cache = prepare();
    synchronized (cache) {
      long old = begin(cache) ? sizeOf(handle) : DEAD;
      long resized = old == DEAD ? DEAD : resize(cache, handle, old, size);
      end(cache);
      return resized == NO_ROOM && sizeOf(handle) == DEAD ? DEAD : resized;
    }
  }

  // A block stays where it is while that wastes little, or when there is no room to move it.
  private long resize(Cache cache, long handle, long old, long size) {
    long entry = regions.entryOf(handle);
    long stateAddress = regions.stateOf(handle, entry);
    int sizeClass = regions.kindOf(entry);
    boolean isLarge = stateAddress == entry;
    if (!isLarge && !isSlot(sizeClass)) return DEAD;
    int alignment = State.alignment(Memory.getLong(this, stateAddress));
    long room = isLarge ? Long.MAX_VALUE : slotSize(sizeClass);
    boolean isSnug =
        isLarge
            ? size > LARGEST_SLOT / 2
            : size <= room && (2 * size > room || Cache.classOf(size, alignment) == sizeClass);
    if (isSnug && resizeInPlace(cache, handle, entry, stateAddress, old, size)) return handle;

    // A block that is to fill most of the limit is not held twice, even for a moment.
    boolean mayStep = isLarge && size > old;
    boolean stepsFirst = mayStep && size > tenant.limit / 2;
    long moved = stepsFirst ? moveInSteps(cache, handle, entry, old, size) : NO_ROOM;
    if (moved != NO_ROOM) return moved;
    boolean willGrow =
        size > old && size > LARGEST_SLOT && size < Math.min(tenant.limit / 8, 1L << 40);
    if (willGrow) moved = take(cache, size, alignment, true);
    if (moved == NO_ROOM) moved = take(cache, size, alignment, false);
    if (moved != NO_ROOM) return move(cache, handle, moved, Math.min(old, size), true);
    if (size <= room && resizeInPlace(cache, handle, entry, stateAddress, old, size)) return handle;
    return mayStep && !stepsFirst ? moveInSteps(cache, handle, entry, old, size) : NO_ROOM;
  }

  private long moveInSteps(Cache cache, long handle, long entry, long old, long size) {
    long moved = supply.moveInSteps(tenant, handle, entry, old, size);
    if (moved != NO_ROOM) cache.requested += size - old;
    return moved;
  }

  private boolean resizeInPlace(
      Cache cache, long handle, long entry, long stateAddress, long old, long size) {
    long state = Memory.getLong(this, stateAddress);
    boolean done =
        stateAddress == entry
            ? supply.resizeLarge(tenant, handle, entry, old, size)
            : State.isLive(state, handle, key)
                && State.size(state) == old
                && Memory.compareAndSetLong(this, stateAddress, state, State.withSize(state, size));
    if (done) cache.requested += size - old;
    return done;
  }

  private long move(Cache cache, long from, long to, long bytes, boolean mayCache) {
    boolean hasMoved = false;
    try {
      Ranges.copy(this, regions.addressOf(from), this, regions.addressOf(to), bytes);
      hasMoved = give(cache, from, mayCache);
      return hasMoved ? to : DEAD;
    } finally {
      if (!hasMoved) give(cache, to, false);
    }
  }

  // The new slot is in a slab that exists, so it needs no room.
  @Override
  public long relocate(long handle) {
    long size = sizeOf(handle);
    if (size == DEAD) return DEAD;
    long entry = regions.entryOf(handle);
    int sizeClass = regions.kindOf(entry);
    if (!isSlot(sizeClass) || !supply.isWorthMoving(tenant, sizeClass, handle, entry))
      return handle;
    OutOfLine.needStack(tree.settings.backend());
    Cache cache = seats.current();
    synchronized (cache) {
      long state = stateOf(handle);
      if (!begin(cache) || !State.isLive(state, handle, key)) return DEAD;
      // After a free that races with this, the page may be in another allocator's lane.
      int lane = regions.laneOf(handle) % tenant.lanes();
      long slot = cache.allocateInSlab(lane, sizeClass, size, State.alignment(state));
      if (slot == NO_ROOM) return handle;
      long moved = move(cache, handle, slot, size, false);
      end(cache);
      return moved;
    }
  }

  // Once a child is closed its pages are another's, so its closing must wait for this.
  @Override
  public void zero(long handle) {
    if (tenant.budget.parent == null) {
      fillWithZeros(handle);
      return;
    }
    synchronized (seats.current()) {
      if (!isClosed) fillWithZeros(handle);
    }
  }

  private void fillWithZeros(long handle) {
    long size = sizeOf(handle);
    if (size > LARGEST_SLOT) size = Math.min(size, supply.uncleanBytes(regions.entryOf(handle)));
    if (size > 0) Ranges.fill(this, regions.addressOf(handle), size, (byte) 0);
  }

  @Override
  public void correct(long requested, long blocks, long cached, long stranded) {
    caches.add(tenant.budget, requested, blocks, cached, stranded);
    tree.tallies.add(requested);
  }

  @Override
  public void flush() {}

  @Override
  public void close(Closing closing) {
    isClosed = true;
    for (Cache cache : seats.all()) caches.empty(cache, true);
    seats.clear();
    shortcut.close();
    key = State.keyOf(State.NO_TENANT);
    Usage open = caches.usage(tenant.budget);
    closing.open = open;
    supply.endAll(tenant);
    correct(-open.requested(), -open.blocks(), -open.cached(), -tenant.budget.stranded);
    tree.janitor.wake();
  }

  // ---- Samples ----

  /**
   * Counts bytes that did not come the common way. Returns their weight; 0 if they are no sample.
   */
  long countForSample(long size) {
    Cache cache = seats.current();
    synchronized (cache) {
      if (size <= 0 || (cache.untilSample -= size) >= 0) return 0;
      long interval = cache.sampler.choose(size, cache.untilSample);
      cache.untilSample = cache.sampler.nextGap(size);
      return interval;
    }
  }

  void restartSampling() {
    for (Cache cache : seats.all()) {
      synchronized (cache) {
        cache.shut(true);
        cache.untilSample = 0;
      }
    }
  }

  boolean isSampled(long handle) {
    return (stateOf(handle) & State.SAMPLED) != 0;
  }

  /** Keeps the block's free off the common way. */
  void markSampled(long handle) {
    long stateAddress = regions.stateOf(handle);
    long state = Memory.getLong(this, stateAddress);
    if (State.isLive(state, handle, key))
      Memory.compareAndSetLong(this, stateAddress, state, state | State.SAMPLED);
  }
}
