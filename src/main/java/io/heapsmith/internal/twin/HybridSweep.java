package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** When and how {@code hybrid} gives cached blocks back to be merged. C: hybrid_sweep.h. */
abstract class HybridSweep extends HybridInspection {
  private static final int STEP = 96;
  private static final int JOIN_COST = 2;
  private static final int PAGE_COST = 4;
  private static final int MERGE_COST = 16;
  private static final int RISE_SHARE = 256;
  private static final int LIFT = 20;
  private static final int FALL_SHARE = 4;
  private static final int LEAST_FALL = 64 * 1024;

  HybridSweep(ByteBuffer bytes) {
    super(bytes);
  }

  // Neighbours are often freed one after another, so each of these two takes a run of them off the
  // cache, and returns the cost.

  // Slots of one page become spare ones. If that is all of them, the page is freed.
  private int returnSlots(int sizeClass, int budget) {
    int head = load(cacheOf(sizeClass));
    int page = pageOf(head);
    int last = head;
    int run = 1;
    for (; run < budget && isBelow(load(last) - page, PAGE); run++) last = load(last);
    store(cacheOf(sizeClass), load(last));

    int spare = load(page + SPARE);
    int count = spare / ONE_SPARE + run;
    store(last, spare == 0 ? NONE : page + spare % ONE_SPARE);
    store(page + SPARE, count * ONE_SPARE + (head - page));
    if (spare == 0) Lists.push(this, openPages(sizeClass), page + TRAILER);
    if ((count + 1) * sizeClass * GRANULE <= TRAILER) return run + PAGE_COST;

    Lists.remove(this, openPages(sizeClass), page + TRAILER);
    setSlotClass(page, 0);
    mergeAndFree(page);
    return run + MERGE_COST;
  }

  // Tagged blocks that touch are joined, and go to the index as one.
  private int returnTagged(int sizeClass, int budget) {
    int start = load(cacheOf(sizeClass));
    int size = sizeOf(start);
    int next = load(start);
    int cost = MERGE_COST;
    for (; cost < budget && next != NONE; next = load(next), cost += JOIN_COST) {
      if (next != start + size && next + sizeOf(next) != start) break;
      start = Math.min(start, next);
      size += sizeOf(next);
    }
    store(cacheOf(sizeClass), next);
    setTag(start, size | (tagOf(start) & PREVIOUS_FREE));
    mergeAndFree(start);
    return cost;
  }

  // The largest blocks go first, since they free the most. Returns whether the caches are empty.
  private boolean sweep(int budget) {
    for (int swept = CLASSES; swept > 0; swept--) {
      while (load(cacheOf(swept)) != NONE) {
        if (budget <= 0) return false;
        budget -= swept > SLOT_CLASSES ? returnTagged(swept, budget) : returnSlots(swept, budget);
      }
    }
    clear(CARVED, PAGE_TABLE - CARVED);
    return true;
  }

  @Override
  public final void emptyCaches() {
    sweep(capacity / 2);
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

  private void liftCeiling() {
    store(CEILING, (isBelow(load(CEILING), capacity) ? load(CEILING) : capacity) + LIFT);
  }

  /** A free block of at least {@code size} bytes, or NONE. */
  final int findRoom(int size) {
    int room = index.findGoodFit(size);
    if (isUnderCeiling(room, size)) return room;
    boolean emptied = sweep(STEP);
    if (!emptied) liftCeiling();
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

  /** Returns NONE, since {@link NeverInline} wants a result. */
  final long sweepUnderFloor() {
    int used = bytesInUse();
    if (sweep(STEP)) store(FLOOR, used - used / FALL_SHARE);
    return NONE;
  }
}
