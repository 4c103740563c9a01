package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;
import static io.heapsmith.internal.slab.Classes.SMALLEST_SLOT;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;

import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.binding.Ranges;
import io.heapsmith.internal.pool.Regions.Region;
import io.heapsmith.internal.sites.Sites;
import io.heapsmith.internal.slab.Classes;
import java.util.function.LongBinaryOperator;

/**
 * One allocator's blocks. The common calls go straight to a cache; all others hold that cache's
 * monitor, so that closing can wait for them.
 */
final class Store implements Blocks {
  // Calls under a cache's monitor before it may keep slots, and before its gate opens. Shutting a
  // gate costs microseconds: about what that many calls save.
  private static final int CALLS_TO_LIST = 16;
  private static final int CALLS_TO_OPEN = 256;

  private static final byte[] CLASSES_BY_SIZE = new byte[LARGEST_SLOT / SMALLEST_SLOT + 1];

  static {
    for (int step = 0; step < CLASSES_BY_SIZE.length; step++)
      CLASSES_BY_SIZE[step] = (byte) Classes.classOf(step * SMALLEST_SLOT);
  }

  final Seats seats;
  private final Tree tree;
  private final Regions regions;
  private final Supply supply;
  private final Caches caches;
  private final Tenant tenant;
  private final LongBinaryOperator popLocked = this::popLocked;
  private final LongBinaryOperator pushLocked = this::pushLocked;
  private volatile boolean isClosed;

  // Closing changes it, since a later allocator takes over the number.
  private long tag;

  Store(Tree tree, Tenant tenant, Sites sites) {
    this.tree = tree;
    this.tenant = tenant;
    regions = tree.regions;
    supply = tree.supply;
    caches = tree.caches;
    tag = tenant.tag;
    seats = new Seats(new Shelves(tenant, supply), sites, caches);
  }

  private static int classOf(int size, int alignment) {
    int rounded =
        alignment <= SMALLEST_SLOT ? size : (Math.max(size, 1) + alignment - 1) & -alignment;
    return CLASSES_BY_SIZE[(rounded + SMALLEST_SLOT - 1) >> 4] & 0xFF;
  }

  // ---- The common calls. Each fails, with nothing changed, if there is more to do. ----

  long allocateCached(long size, int alignment) {
    if (size < 0 || size > LARGEST_SLOT) return NO_ROOM;
    Cache cache = seats.own();
    if (cache == null || !cache.gate.enter()) return OutOfLine.call(popLocked, size, alignment);
    Gate gate = cache.gate;
    try {
      long handle = pop(cache, (int) size, alignment);
      gate.exit();
      return handle;
    } catch (Throwable e) {
      gate.inside = false;
      throw e;
    }
  }

  boolean freeCached(long handle) {
    Cache cache = seats.own();
    if (cache == null || !cache.gate.enter()) return OutOfLine.call(pushLocked, handle, 0) != 0;
    Gate gate = cache.gate;
    try {
      boolean done = push(cache, handle);
      gate.exit();
      return done;
    } catch (Throwable e) {
      gate.inside = false;
      throw e;
    }
  }

  private static long pop(Cache cache, int size, int alignment) {
    if (cache.untilSample < size) return NO_ROOM;
    long handle = cache.pop(classOf(size, alignment), size, State.details(size, alignment));
    if (handle != NO_ROOM) cache.untilSample -= size;
    return handle;
  }

  private boolean push(Cache cache, long handle) {
    long entry = regions.entryOf(handle);
    long stateAddress = regions.stateOf(handle, entry);
    if (stateAddress == 0) return false;
    long state = Memory.getLong(this, stateAddress);
    int sizeClass = regions.kindOf(entry);
    return State.isLive(state, handle, tag)
        && (state & State.SAMPLED) == 0
        && sizeClass < CLASSES
        && cache.push(sizeClass, handle, stateAddress, state);
  }

  // Now and then these leave the call to the slow path, which opens gates and gives out caches.

  private long popLocked(long size, long alignment) {
    Cache cache = seats.current();
    synchronized (cache) {
      if (cache.lockedCalls >= CALLS_TO_OPEN || tree.tallies.mine() != null) return NO_ROOM;
      cache.lockedCalls++;
      return pop(cache, (int) size, (int) alignment);
    }
  }

  private long pushLocked(long handle, long unused) {
    Cache cache = seats.current();
    synchronized (cache) {
      if (cache.lockedCalls >= CALLS_TO_OPEN || tree.tallies.mine() != null) return 0;
      cache.lockedCalls++;
      return push(cache, handle) ? 1 : 0;
    }
  }

  @Override
  public long locate(long handle, long index, long length) {
    Region region = regions.regionOf(handle);
    if (region == null) return 0;
    long size = sizeOf(handle, Regions.entryIn(region, handle));
    return Blocks.holds(size, index, length) ? region.origin() + (handle & State.PLACE) + index : 0;
  }

  @Override
  public long sizeOf(long handle) {
    return sizeOf(handle, regions.entryOf(handle));
  }

  private long sizeOf(long handle, long entry) {
    long stateAddress = regions.stateOf(handle, entry);
    if (stateAddress == 0) return DEAD;
    long state = Memory.getLong(this, stateAddress);
    return State.isLive(state, handle, tag) ? regions.sizeOf(entry, stateAddress, state) : DEAD;
  }

  // ---- Around every other call ----

  private Cache prepare() {
    caches.makeRoom();
    Cache cache = seats.current();
    if (cache.gate.owner != null || cache.lockedCalls < CALLS_TO_OPEN) return cache;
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
    if (cache.gate.owner != null && cache.lockedCalls >= CALLS_TO_OPEN) {
      cache.lockedCalls = CALLS_TO_LIST;
      if (cache.isListed && tree.tallies.mine() == null) cache.gate.open();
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

  private long take(Cache cache, long size, int alignment, boolean willGrow) {
    // A block of nearly the whole limit leaves no room for a slab's states.
    if (size <= LARGEST_SLOT && size + 2 * PAGE <= tenant.limit) {
      long details = State.details((int) size, alignment);
      return cache.allocate(classOf((int) size, alignment), (int) size, details, caches.spare);
    }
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
    if (stateAddress == 0) return false;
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
      if (!State.isLive(state, handle, tag) || sizeClass == 0 || sizeClass >= CLASSES) return false;
      if (mayCache
          ? cache.free(sizeClass, handle, stateAddress, state, caches.spare)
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
    if (stateAddress == 0 || (!isLarge && (sizeClass == 0 || sizeClass >= CLASSES))) return DEAD;
    long state = Memory.getLong(this, stateAddress);
    int alignment = State.alignment(state);
    long room = isLarge ? Long.MAX_VALUE : slotSize(sizeClass);
    boolean isSnug =
        isLarge
            ? size > LARGEST_SLOT / 2
            : size <= room && (2 * size > room || classOf((int) size, alignment) == sizeClass);
    if (isSnug && resizeInPlace(cache, handle, entry, stateAddress, old, size)) return handle;

    // A block that is to fill most of the limit is not held twice, even for a moment.
    long moved =
        isLarge && size > old && size > tenant.limit / 2
            ? moveInSteps(cache, handle, entry, old, size)
            : NO_ROOM;
    if (moved != NO_ROOM) return moved;
    boolean willGrow =
        size > old && size > LARGEST_SLOT && size < Math.min(tenant.limit / 8, 1L << 40);
    if (willGrow) moved = take(cache, size, alignment, true);
    if (moved == NO_ROOM) moved = take(cache, size, alignment, false);
    if (moved != NO_ROOM) return move(cache, handle, moved, Math.min(old, size), true);
    if (size <= room && resizeInPlace(cache, handle, entry, stateAddress, old, size)) return handle;
    return isLarge && size > old ? moveInSteps(cache, handle, entry, old, size) : NO_ROOM;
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
            : State.isLive(state, handle, tag)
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
    if (sizeClass == 0
        || sizeClass >= CLASSES
        || !supply.isWorthMoving(tenant, sizeClass, handle, entry)) return handle;
    OutOfLine.needStack(tree.settings.backend());
    long[] slot = new long[2];
    Cache cache = seats.current();
    synchronized (cache) {
      long stateAddress = regions.stateOf(handle, entry);
      if (!begin(cache) || stateAddress == 0) return DEAD;
      long details = State.details((int) size, State.alignment(Memory.getLong(this, stateAddress)));
      if (supply.take(tenant, sizeClass, slot, 1, /* mayGrow= */ false) == 0) return handle;
      long moved = move(cache, handle, cache.handOut(slot, (int) size, details), size, false);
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
    tag = State.tagOf(State.NO_TENANT);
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
        cache.gate.shut(true);
        cache.untilSample = 0;
      }
    }
  }

  boolean isSampled(long handle) {
    long entry = regions.entryOf(handle);
    long stateAddress = regions.stateOf(handle, entry);
    return stateAddress != 0 && (Memory.getLong(this, stateAddress) & State.SAMPLED) != 0;
  }

  /** Keeps the block's free off the common way. */
  void markSampled(long handle) {
    long entry = regions.entryOf(handle);
    long stateAddress = regions.stateOf(handle, entry);
    long state = stateAddress == 0 ? 0 : Memory.getLong(this, stateAddress);
    if (State.isLive(state, handle, tag))
      Memory.compareAndSetLong(this, stateAddress, state, state | State.SAMPLED);
  }
}
