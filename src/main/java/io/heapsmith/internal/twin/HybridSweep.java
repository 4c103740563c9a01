package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** When and how {@code hybrid} gives cached blocks back to be merged. C: hybrid_sweep.h. */
abstract class HybridSweep extends HybridInspection {
  private static final int STEP = 128;
  private static final int MERGE_COST = 8;
  private static final int RISE_SHARE = 256;
  private static final int FALL_SHARE = 4;
  private static final int LEAST_FALL = 64 * 1024;

  HybridSweep(ByteBuffer bytes) {
    super(bytes);
  }

  // Makes the slot one of its page's spare ones. Returns whether that made the whole page free.
  private boolean returnToPage(int slot, int sizeClass) {
    int page = pageOf(slot);
    int spare = load(page + SPARE);
    int count = (spare >>> 16) + 1;
    store(slot, count == 1 ? NONE : page + (spare & (ONE_SPARE - 1)));
    store(page + SPARE, count * ONE_SPARE + (slot - page));
    if (count == 1) Lists.push(this, openPages(sizeClass), page + TRAILER);
    if ((count + 1) * sizeClass * GRANULE <= TRAILER) return false;
    Lists.remove(this, openPages(sizeClass), page + TRAILER);
    setSlotClass(page, 0);
    mergeAndFree(page);
    return true;
  }

  // Takes one block out of a cache, and returns the cost of that.
  private int giveBack(int sizeClass) {
    int block = load(cacheOf(sizeClass));
    store(cacheOf(sizeClass), load(block));
    if (sizeClass <= SLOT_CLASSES) return returnToPage(block, sizeClass) ? MERGE_COST : 1;
    mergeAndFree(block);
    return MERGE_COST;
  }

  // The largest blocks go first, since they free the most. Returns whether the caches are empty.
  private boolean sweep(int budget) {
    for (int swept = CLASSES; swept > 0; swept--) {
      while (load(cacheOf(swept)) != NONE) {
        if (budget <= 0) return false;
        budget -= giveBack(swept);
      }
    }
    clear(CARVED, PAGE_TABLE - CARVED);
    return true;
  }

  @Override
  public final void emptyCaches() {
    sweep(mostBlocks() * MERGE_COST);
  }

  // ---- The ceiling ----

  private int heightOf(int room, int size) {
    return room - first + size;
  }

  final boolean isUnderCeiling(int room, int size) {
    return room != NONE && heightOf(room, size) <= load(CEILING);
  }

  // Memory that is touched already costs nothing, so the ceiling crosses it in long strides.
  private void raiseCeiling(int height) {
    int touchedAbove = Math.max(load(TOUCHED), height) - height;
    store(CEILING, roundUp(height + touchedAbove / 2 + height / RISE_SHARE, PAGE));
  }

  /** A free block of at least {@code size} bytes, or NONE. */
  final int findRoom(int size) {
    int room = index.findGoodFit(size);
    if (isUnderCeiling(room, size)) return room;
    boolean emptied = sweep(STEP);
    room = index.findGoodFit(size);
    if (emptied && room != NONE && !isUnderCeiling(room, size)) raiseCeiling(heightOf(room, size));
    return room;
  }

  // ---- The floor ----

  /** A request that the caches could not serve shows that the program still wants memory. */
  final void resetFloor() {
    int used = bytesInUse();
    store(FLOOR, used - Math.min(used, Math.max(used / FALL_SHARE, LEAST_FALL)));
  }

  final boolean isUnderFloor() {
    return bytesInUse() < load(FLOOR);
  }

  final void sweepUnderFloor() {
    int used = bytesInUse();
    if (sweep(STEP)) store(FLOOR, used - used / FALL_SHARE);
  }
}
