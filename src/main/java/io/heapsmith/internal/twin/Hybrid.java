package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** Pages of slots, segregated fit, and a cache for each size in front of both. C: hybrid.c. */
final class Hybrid extends HybridRefill {
  private static final int LARGER_CLASSES_TRIED = 4;
  private static final int CHEAP_TO_MOVE = 512;

  private final NeverInline sharedAllocate =
      new NeverInline((size, alignment) -> allocateAligned(size, (int) alignment));
  private final NeverInline sharedReallocate = new NeverInline(super::reallocate);
  private final NeverInline releaseToIndex =
      new NeverInline((block, unused) -> releaseToIndex((int) block));
  private final NeverInline sweepUnderFloor =
      new NeverInline((unused, alsoUnused) -> sweepUnderFloor());

  Hybrid(ByteBuffer bytes) {
    super(bytes);
  }

  // ---- A cache ----

  private boolean canPop(int sizeClass) {
    return load(cacheOf(sizeClass)) != NONE;
  }

  private int pop(int sizeClass, int usable) {
    int block = load(cacheOf(sizeClass));
    store(cacheOf(sizeClass), load(block));
    setLive(block);
    countTaken(usable);
    return block;
  }

  private void push(int block, int sizeClass) {
    store(block, load(cacheOf(sizeClass)));
    store(cacheOf(sizeClass), block);
  }

  // ---- Allocating: from the request's own cache, or else by its size ----

  private boolean isCached(long request) {
    return request > 0 && request <= LARGEST_EXACT - TAG && canPop(classFor((int) request));
  }

  private int takeCached(int request) {
    int sizeClass = classFor(request);
    return pop(sizeClass, sizeClass * GRANULE - tagFor(request));
  }

  // A coarse cache holds blocks of several sizes, and only its first is looked at. Returns NONE
  // unless that fits, in the request's own class or one of so many larger ones.
  private int takeCoarse(long request, int largerClasses) {
    if (request <= LARGEST_EXACT - TAG || request > LARGEST_COARSE - TAG) return NONE;
    int size = blockSizeFor((int) request);
    for (int above = 0; above <= largerClasses; above++) {
      int sizeClass = coarseClass(size) + above;
      if (sizeClass > CLASSES) break;
      if (!canPop(sizeClass)) continue;
      int found = sizeOf(load(cacheOf(sizeClass)));
      if (found >= size) return pop(sizeClass, found - TAG);
    }
    return NONE;
  }

  // Only here can a call take long: before it refuses, it empties every cache.
  private int takeFromIndex(int size, int alignment) {
    int room = findRoom(padded(size, alignment));
    if (room == NONE) {
      emptyCaches();
      room = index.find(padded(size, alignment));
      if (room == NONE) return NONE;
    }
    int block = carve(room, roundUp(room, alignment) - room, size);
    touchUpTo(block + size);
    markLive(block);
    countTaken(size - TAG);
    resetFloor();
    return block;
  }

  // With no room to refill its cache, a request takes one tagged block, or else any slot that fits.
  private int takeSmall(int request) {
    int sizeClass = classFor(request);
    refill(sizeClass);
    if (isCached(request)) return takeCached(request);
    int block = takeFromIndex(blockSizeFor(request), 1);
    for (int size = sizeClass * GRANULE; block == NONE && size <= LARGEST_SLOT; size += GRANULE) {
      if (refillFromOpenPage(size / GRANULE)) block = takeCached(size);
    }
    return block;
  }

  @Override
  int take(int request, int alignment) {
    int size = blockSizeFor(request);
    if (alignment > GRANULE) return takeFromIndex(size, alignment);
    if (isCached(request)) return takeCached(request);
    if (size <= LARGEST_EXACT) return takeSmall(request);
    int block = takeCoarse(request, LARGER_CLASSES_TRIED);
    return block != NONE ? block : takeFromIndex(size, 1);
  }

  @Override
  public long allocate(long request) {
    if (isCached(request)) return takeCached((int) request);
    int block = takeCoarse(request, 0);
    return block != NONE ? block : sharedAllocate.call(request, 1);
  }

  // ---- Freeing: into the block's cache, if it has one ----

  private long releaseToIndex(int block) {
    mergeAndFree(block);
    return isUnderFloor() ? sweepUnderFloor() : NONE;
  }

  private void releaseLive(int block) {
    int sizeClass = slotClass(block);
    clearLive(block);
    if (sizeClass != 0) {
      countReleased(sizeClass * GRANULE);
    } else {
      int size = sizeOf(block);
      countReleased(size - TAG);
      sizeClass = classOfTagged(size);
      if (sizeClass == 0) {
        releaseToIndex.call(block, 0);
        return;
      }
    }
    push(block, sizeClass);
    if (isUnderFloor()) sweepUnderFloor.call(0, 0);
  }

  @Override
  boolean release(int block) {
    if (!isLive(block)) return false;
    releaseLive(block);
    return true;
  }

  @Override
  public boolean free(long block) {
    return (block == (int) block && release((int) block)) || block == NONE;
  }

  // ---- Reallocating ----

  @Override
  int usableSizeOf(int block) {
    if (!isLive(block)) return 0;
    int sizeClass = slotClass(block);
    return sizeClass != 0 ? sizeClass * GRANULE : sizeOf(block) - TAG;
  }

  @Override
  boolean resize(int block, int request) {
    int sizeClass = slotClass(block);
    if (sizeClass != 0) return request <= sizeClass * GRANULE;
    int oldSize = sizeOf(block);
    int size = blockSizeFor(request);
    // Splitting off a sliver would only take the block out of its class.
    if (size <= oldSize && size >= oldSize - oldSize / 8) return true;
    if (oldSize <= CHEAP_TO_MOVE && isCached(request)) return false;
    if (!resizeInPlace(block, size)) return false;
    touchUpTo(block + size);
    countReleased(oldSize);
    countTaken(size);
    return true;
  }

  // A slot can never grow in place, so it moves straight into a cached block. Returns NONE, with
  // nothing done, unless the block is a live slot and that is all it takes.
  private int moveSlot(int block, long request) {
    int sizeClass = isLive(block) ? slotClass(block) : 0;
    int size = sizeClass * GRANULE;
    if (sizeClass == 0 || request <= 0) return NONE;
    if (request <= size) return block;
    if (!isCached(request)) return NONE;
    clearLive(block);
    int moved = takeCached((int) request);
    copy(moved, block, size);
    countReleased(size);
    push(block, sizeClass);
    return moved;
  }

  @Override
  public long reallocate(long block, long request) {
    int moved = block == (int) block ? moveSlot((int) block, request) : NONE;
    return moved != NONE ? moved : sharedReallocate.call(block, request);
  }
}
