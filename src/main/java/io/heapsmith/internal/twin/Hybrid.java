package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** Pages of slots, segregated fit, and a cache for each size in front of both. C: hybrid.c. */
final class Hybrid extends HybridPages {
  private static final int CLASSES_TRIED = 3;

  private final NeverInline sharedAllocate =
      new NeverInline((size, alignment) -> allocateAligned(size, (int) alignment));
  private final NeverInline sharedReallocate = new NeverInline(super::reallocate);
  private final NeverInline releaseInexact =
      new NeverInline((block, size) -> releaseInexact((int) block, (int) size));

  Hybrid(ByteBuffer bytes) {
    super(bytes);
  }

  // TAG if the request is over LARGEST_SLOT, or else 0; as a branch it would often be mispredicted.
  private static int tagFor(int request) {
    return ((LARGEST_SLOT - request) >> 31) & TAG;
  }

  private static int classFor(int request) {
    return (request + tagFor(request) + GRANULE - 1) >>> 4;
  }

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

  private boolean isCached(long request) {
    return request > 0 && request <= LARGEST_EXACT && canPop(classFor((int) request));
  }

  private int takeCached(int request) {
    int sizeClass = classFor(request);
    return pop(sizeClass, sizeClass * GRANULE - tagFor(request));
  }

  private int takeTagged(int size, int alignment) {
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
    return block;
  }

  // With no room for a page, a small request takes a tagged block, or else any slot that holds it.
  private int takeSmall(int request) {
    int sizeClass = classFor(request);
    if (refillFromOpenPage(sizeClass) || refillFromNewPage(sizeClass)) return takeCached(request);
    int block = takeTagged(blockSizeFor(request), 1);
    for (int size = sizeClass * GRANULE; block == NONE && size <= LARGEST_SLOT; size += GRANULE) {
      if (refillFromOpenPage(size / GRANULE)) block = takeCached(size);
    }
    return block;
  }

  private boolean isCachedCoarse(long request) {
    return request > LARGEST_EXACT
        && request <= LARGEST_CLASS - TAG
        && canPop(coarseClass((int) request + TAG));
  }

  private int takeCachedCoarse(int request) {
    int size = request + TAG;
    return pop(coarseClass(size), roundToClass(size) - TAG);
  }

  // With no room for the class's full size, there may still be room for the size itself.
  private int takeCoarse(int size) {
    int larger = size;
    for (int tried = 0; tried < CLASSES_TRIED && isCoarse(larger); tried++) {
      if (isCachedCoarse((long) larger - TAG)) return takeCachedCoarse(larger - TAG);
      larger = roundToClass(larger) + GRANULE;
    }
    int block = takeTagged(roundToClass(size), 1);
    return block != NONE ? block : takeTagged(size, 1);
  }

  @Override
  int take(int request, int alignment) {
    int size = blockSizeFor(request);
    if (alignment > GRANULE) return takeTagged(size, alignment);
    if (isCached(request)) return takeCached(request);
    if (request <= LARGEST_SLOT) return takeSmall(request);
    return isCoarse(size) ? takeCoarse(size) : takeTagged(size, 1);
  }

  @Override
  public long allocate(long request) {
    if (isCached(request)) return takeCached((int) request);
    if (isCachedCoarse(request)) return takeCachedCoarse((int) request);
    return sharedAllocate.call(request, 1);
  }

  private long releaseInexact(int block, int size) {
    int sizeClass = taggedClass(size);
    if (sizeClass != 0) {
      push(block, sizeClass);
    } else {
      mergeAndFree(block);
    }
    return NONE;
  }

  private void releaseLive(int block) {
    int sizeClass = slotClass(block);
    clearLive(block);
    if (sizeClass != 0) {
      countReleased(sizeClass * GRANULE);
    } else {
      sizeClass = tagOf(block) >>> 4;
      countReleased(sizeClass * GRANULE - TAG);
      if (sizeClass <= SLOT_CLASSES || sizeClass > EXACT_CLASSES) {
        releaseInexact.call(block, (long) sizeClass * GRANULE);
        return;
      }
    }
    push(block, sizeClass);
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

  @Override
  boolean resize(int block, int request) {
    int sizeClass = slotClass(block);
    if (sizeClass != 0) return request <= sizeClass * GRANULE;
    int oldSize = sizeOf(block);
    int size = blockSizeFor(request);
    // Splitting off a sliver would only take the block out of its class.
    if (size <= oldSize && size >= oldSize - oldSize / 8) return true;
    if (!resizeInPlace(block, size)) return false;
    touchUpTo(block + size);
    countReleased(oldSize);
    countTaken(size);
    return true;
  }

  // A slot can never grow in place, so it moves straight into a cached block. Returns NONE, with
  // nothing done, unless the block is a live slot and that is all it takes.
  private int reallocateSlot(int block, long request) {
    int sizeClass = isLive(block) ? slotClass(block) : 0;
    int size = sizeClass * GRANULE;
    if (sizeClass == 0 || request <= 0) return NONE;
    if (request <= size) return block;
    if (!isCached(request)) return NONE;
    clearLive(block);
    int moved = takeCached((int) request);
    copyGranules(moved, block, size);
    countReleased(size);
    push(block, sizeClass);
    return moved;
  }

  @Override
  public long reallocate(long block, long request) {
    int moved = block == (int) block ? reallocateSlot((int) block, request) : NONE;
    return moved != NONE ? moved : sharedReallocate.call(block, request);
  }

  @Override
  int usableSizeOf(int block) {
    if (!isLive(block)) return 0;
    int sizeClass = slotClass(block);
    return sizeClass != 0 ? sizeClass * GRANULE : sizeOf(block) - TAG;
  }
}
