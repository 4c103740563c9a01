package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** How {@code hybrid} fills an empty cache. C: hybrid_refill.h. */
abstract class HybridRefill extends HybridSweep {
  private static final int BATCH_SHARE = 4;
  private static final int LARGEST_BATCH = 4096;

  HybridRefill(ByteBuffer bytes) {
    super(bytes);
  }

  // Makes a row of new blocks the class's cache, the lowest first.
  private void fillCache(int sizeClass, int row, int count) {
    int size = sizeClass * GRANULE;
    int last = row + (count - 1) * size;
    for (int block = row; block != last; block += size) store(block, block + size);
    store(last, NONE);
    store(cacheOf(sizeClass), row);
  }

  /** Takes all the spare slots of one page. */
  final boolean refillFromOpenPage(int sizeClass) {
    int node = load(openPages(sizeClass));
    if (node == NONE) return false;
    int page = node - TRAILER;
    Lists.remove(this, openPages(sizeClass), node);
    store(cacheOf(sizeClass), page + load(page + SPARE) % ONE_SPARE);
    store(page + SPARE, 0);
    return true;
  }

  private int gapToPage(int room) {
    return (first - room) & (PAGE - 1);
  }

  // The hole that a page left is just a page long, so a search that allows for a gap would miss it.
  private int findPageHole() {
    int room = index.findGoodFit(PAGE);
    boolean fits = isUnderCeiling(room, PAGE) && gapToPage(room) + PAGE <= sizeOf(room);
    return fits ? room : NONE;
  }

  // findRoom() may sweep, and so leave such a hole.
  private int findRoomForPage() {
    int hole = findPageHole();
    if (hole != NONE) return hole;
    int room = findRoom(padded(PAGE, PAGE));
    hole = findPageHole();
    return hole != NONE ? hole : room;
  }

  private void refillFromNewPage(int sizeClass) {
    int room = findRoomForPage();
    if (room == NONE) return;
    int page = carve(room, gapToPage(room), PAGE);
    touchUpTo(page + PAGE);
    extendMap(page + TRAILER);
    setSlotClass(page, sizeClass);
    store(page + SPARE, 0);
    fillCache(sizeClass, page, slotsPerPage(sizeClass));
  }

  // The hole is chosen for one block, so small holes are still the first to be filled.
  private void refillFromBatch(int sizeClass) {
    int size = sizeClass * GRANULE;
    int room = findRoom(size);
    if (room == NONE) return;
    int carved = loadByte(CARVED + sizeClass);
    int count = Math.min(1 + carved / BATCH_SHARE, Math.min(sizeOf(room), LARGEST_BATCH) / size);
    if (count <= 0) return;
    storeByte(CARVED + sizeClass, Math.min(carved + count, 0xFF));

    int rowEnd = carve(room, 0, count * size) + count * size;
    touchUpTo(rowEnd);
    extendMap(rowEnd - size);
    for (int block = room; block != rowEnd; block += size) setTag(block, size);
    fillCache(sizeClass, room, count);
  }

  /** For a slot class or an exact class. The cache stays empty if there is no room. */
  final void refill(int sizeClass) {
    resetFloor();
    if (sizeClass > SLOT_CLASSES) {
      refillFromBatch(sizeClass);
    } else if (!refillFromOpenPage(sizeClass)) {
      refillFromNewPage(sizeClass);
    }
  }
}
