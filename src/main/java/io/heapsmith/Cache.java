package io.heapsmith;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Stacks of closed blocks, one for each size class, filled and drained by the batch so that most
 * calls never cross into C. A block returns to the cache that it came from, so this one lock also
 * settles a race to close it.
 */
final class Cache extends SpinLock {
  static final int DEPTH = 64;

  // A refill spreads one crossing over up to 16 blocks, but takes few bytes on a guess.
  private static final int REFILL_BLOCKS = 16;
  private static final int REFILL_BYTES = 16 << 10;
  // Looking at the clock costs as much as a close.
  private static final int CLOSES_PER_LOOK = 256;
  private static final int NATURAL_ALIGNMENT = 16;

  final int index;
  final Allocator allocator;
  private final Regions regions;
  private final @Nullable Guards guards;
  private final int largestCached;
  private final long mostBytes;

  private final int[] depths = new int[SizeClasses.COUNT];
  private final long[] places = new long[SizeClasses.COUNT * DEPTH];
  private long cachedBytes;
  private long requested;
  private long blocks;
  private int closesInPause;
  private boolean closed;

  Cache(
      int index,
      Allocator allocator,
      Regions regions,
      @Nullable Guards guards,
      int largestCached,
      long mostBytes) {
    this.index = index;
    this.allocator = allocator;
    this.regions = regions;
    this.guards = guards;
    this.largestCached = largestCached;
    this.mostBytes = mostBytes;
  }

  /** The quick path, for a size that has a class. Returns null if its stack is empty. */
  @Nullable Block takeCachedAndUnlock(int size) {
    try {
      int sizeClass = SizeClasses.of(size);
      return depths[sizeClass] > 0 ? pop(sizeClass, size) : null;
    } finally {
      unlock();
    }
  }

  /** Returns null if there is no room. */
  @Nullable Block takeAndUnlock(int size, int alignment) {
    try {
      if (closed) throw new IllegalStateException("the allocator is closed");
      if (size > largestCached || alignment > naturalAlignment())
        return takeUncached(size, alignment);
      int sizeClass = SizeClasses.of(size);
      if (depths[sizeClass] == 0) refill(sizeClass);
      // Short of room for the class's full size, there may still be room for the request itself.
      return depths[sizeClass] > 0 ? pop(sizeClass, size) : takeUncached(size, alignment);
    } finally {
      unlock();
    }
  }

  private int naturalAlignment() {
    return regions.algorithm == Algorithm.COMPACT ? 1 : NATURAL_ALIGNMENT;
  }

  private Block pop(int sizeClass, int size) {
    int capacity = SizeClasses.capacity(sizeClass);
    Block block = open(places[sizeClass * DEPTH + depths[sizeClass] - 1], size, capacity, 1);
    depths[sizeClass]--;
    cachedBytes -= capacity;
    return block;
  }

  private Block open(long place, int size, int capacity, int alignment) {
    Block block =
        new Block(this, regions.regionOf(place), Region.offsetOf(place), size, capacity, alignment);
    requested += size;
    blocks++;
    return block;
  }

  private void refill(int sizeClass) {

    int capacity = SizeClasses.capacity(sizeClass);
    long room = Math.min(REFILL_BYTES, mostBytes - cachedBytes);
    int wanted = (int) Math.max(1, Math.min(REFILL_BLOCKS, room / capacity));
    depths[sizeClass] = regions.allocateAll(capacity, places, sizeClass * DEPTH, wanted);
    cachedBytes += (long) depths[sizeClass] * capacity;
  }

  // An alignment over 1 marks a block that must not go on a stack, so each of these has one.
  private @Nullable Block takeUncached(int size, int asked) {
    int alignment = Math.max(asked, NATURAL_ALIGNMENT);
    int capacity =
        (Math.max(guards != null ? Guards.sizeWithGuards(size, alignment) : size, 1) + 15) & -16;
    long place = regions.allocate(capacity, alignment);
    if (place == Region.NO_PLACE) return null;
    Block block = open(place, size, capacity, alignment);
    if (guards != null) guards.open(block);
    return block;
  }

  void close(Block block) {
    lock();
    try {
      Region region = block.region;
      if (region == Region.NONE || closed) return;
      block.region = Region.NONE;
      requested -= block.size;
      blocks--;
      if (block.alignment() == 1) {
        push(region.placeOf(block.offset), block.capacity());
        if (regions.putOff && ++closesInPause % CLOSES_PER_LOOK == 0) regions.giveBackIfDue();
      } else if (guards != null) {
        guards.close(region, block);
      } else {
        regions.free(region, block.offset, block.capacity());
      }
    } finally {
      unlock();
    }
  }

  private void push(long place, int capacity) {
    int sizeClass = SizeClasses.of(capacity);
    int depth = depths[sizeClass];
    places[sizeClass * DEPTH + depth] = place;
    depths[sizeClass] = depth + 1;
    cachedBytes += capacity;
    if (depth + 1 == DEPTH || cachedBytes > mostBytes) shed(sizeClass);
  }

  private void shed(int grownClass) {
    if (depths[grownClass] == DEPTH) drainTo(grownClass, DEPTH / 2);
    if (cachedBytes <= mostBytes) return;
    for (int sizeClass = 0; sizeClass < depths.length; sizeClass++)
      drainTo(sizeClass, depths[sizeClass] / 2);
  }

  private void drainTo(int sizeClass, int depth) {
    int count = depths[sizeClass] - depth;
    if (count == 0) return;
    int capacity = SizeClasses.capacity(sizeClass);
    depths[sizeClass] = depth;
    cachedBytes -= (long) count * capacity;
    regions.freeAll(capacity, places, sizeClass * DEPTH + depth, count);
  }

  void drain() {
    lock();
    try {
      for (int sizeClass = 0; cachedBytes > 0; sizeClass++) drainTo(sizeClass, 0);
    } finally {
      unlock();
    }
  }

  /** A block that would use under half of its memory is better off moving. */
  boolean resizeInPlace(Block block, long size, boolean evenIfWasteful) {
    lock();
    try {
      requireOpen(block);
      if (guards != null
          || size > block.capacity()
          || (size < block.capacity() / 2 && !evenIfWasteful)) return false;
      if (block.region.heap == null && size < block.size) {
        block.shrinkCapacity((int) size);
        regions.shrink(block.region, block.capacity());
      }
      requested += size - block.size;
      block.size = (int) size;
      return true;
    } finally {
      unlock();
    }
  }

  /** Exchanges the memory of a block of this cache and of one that no other thread has seen. */
  void swap(Block block, Block spare) {
    lock();
    try {
      requireOpen(block);

      block.swapWith(spare);
    } finally {
      unlock();
    }
  }

  private void requireOpen(Block block) {
    if (block.region == Region.NONE || closed) throw block.closed();
  }

  Caches.Usage usage(boolean close) {
    lock();
    try {
      Caches.Usage usage =
          closed ? new Caches.Usage(0, 0, 0) : new Caches.Usage(requested, blocks, cachedBytes);
      if (close) {
        closed = true;
        cachedBytes = 0;
        Arrays.fill(depths, 0);
      }
      return usage;
    } finally {
      unlock();
    }
  }
}
