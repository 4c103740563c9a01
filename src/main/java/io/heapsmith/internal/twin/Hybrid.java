package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** Pages of slots, segregated fit, and a cache for each size in front of both. C: hybrid.c. */
final class Hybrid extends HybridPages {
  Hybrid(ByteBuffer bytes) {
    super(bytes);
  }

  // TAG if the request is over LARGEST_SLOT, or else 0; as a branch it would often be mispredicted.
  private static int tagFor(int request) {
    return ((LARGEST_SLOT - request) >> 31) & TAG;
  }

  // Size 0 has class 0, whose cache is always empty.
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
    return request >= 0 && request <= LARGEST_EXACT && canPop(classFor((int) request));
  }

  private int takeCached(int request) {
    int sizeClass = classFor(request);
    return pop(sizeClass, sizeClass * GRANULE - tagFor(request));
  }

  // A range's cache holds blocks of mixed sizes. All of those in the next range are large enough.
  private int takeFromRange(int size) {
    int sizeClass = rangeClass(size);
    int block = load(cacheOf(sizeClass));
    if (block == NONE || sizeOf(block) < size) block = load(cacheOf(++sizeClass));
    return block != NONE ? pop(sizeClass, sizeOf(block) - TAG) : NONE;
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
    if (refillFromOpenPage(sizeClass) || refillFromNewPage(sizeClass))
      return pop(sizeClass, sizeClass * GRANULE);
    int block = takeTagged(blockSizeFor(request), 1);
    for (; block == NONE && sizeClass <= SLOT_CLASSES; sizeClass++) {
      if (refillFromOpenPage(sizeClass)) block = pop(sizeClass, sizeClass * GRANULE);
    }
    return block;
  }

  @Override
  int take(int request, int alignment) {
    int size = blockSizeFor(request);
    if (alignment > GRANULE) return takeTagged(size, alignment);
    if (isCached(request)) return takeCached(request);
    if (request <= LARGEST_SLOT) return takeSmall(request);
    int block = isInARange(size) ? takeFromRange(size) : NONE;
    return block != NONE ? block : takeTagged(size, 1);
  }

  @Override
  public long allocate(long request) {
    return isCached(request) ? takeCached((int) request) : super.allocate(request);
  }

  private void releaseOddSize(int block, int size) {
    if (isInARange(size)) {
      push(block, rangeClass(size));
    } else {
      mergeAndFree(block);
    }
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
        releaseOddSize(block, sizeClass * GRANULE);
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
  boolean resize(int block, int request) {
    int sizeClass = slotClass(block);
    if (sizeClass != 0) return request <= sizeClass * GRANULE;
    int oldSize = sizeOf(block);
    int size = blockSizeFor(request);
    if (!resizeInPlace(block, size)) return false;
    touchUpTo(block + size);
    countReleased(oldSize);
    countTaken(size);
    return true;
  }

  // A slot can never grow in place, so it moves straight into a cached block if there is one.
  @Override
  public long reallocate(long offset, long request) {
    int block = (int) offset;
    int oldSize = block == offset && isLive(block) ? slotClass(block) * GRANULE : 0;
    if (oldSize == 0 || request <= 0) return super.reallocate(offset, request);
    if (request <= oldSize) return block;
    if (!isCached(request)) return super.reallocate(block, request);
    int moved = takeCached((int) request);
    for (int done = 0; done < oldSize; done += Long.BYTES)
      bytes.putLong(moved + done, bytes.getLong(block + done));
    releaseLive(block);
    return moved;
  }

  @Override
  int usableSizeOf(int block) {
    if (!isLive(block)) return 0;
    int sizeClass = slotClass(block);
    return sizeClass != 0 ? sizeClass * GRANULE : sizeOf(block) - TAG;
  }
}
