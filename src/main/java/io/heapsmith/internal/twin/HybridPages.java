package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** {@code hybrid}'s slow paths: new pages, and giving cached blocks back. C: hybrid_pages.h. */
abstract class HybridPages extends HybridInspection {
  private static final int GIVE_BACK_BYTES = 4096;
  private static final int GIVE_BACK_TIMES = 8;

  HybridPages(ByteBuffer bytes) {
    super(bytes);
  }

  /** The page table is zeroed only as far as blocks have reached. */
  final void touchUpTo(int blockEnd) {
    int touched = load(TOUCHED);
    int reach = roundUp(blockEnd - first, PAGE);
    if (reach <= touched) return;
    clear(PAGE_TABLE + touched / PAGE, (reach - touched) / PAGE);
    store(TOUCHED, reach);
  }

  // Returns whether that emptied its page, which is then free.
  private boolean giveSlotBack(int slot, int sizeClass) {
    int page = pageOf(slot);
    int spare = load(page + SPARE);
    int count = spare / ONE_SPARE + 1;
    store(slot, count == 1 ? NONE : page + spare % ONE_SPARE);
    store(page + SPARE, count * ONE_SPARE + (slot - page));
    if (count == 1) Lists.push(this, openPages(sizeClass), page + TRAILER);
    if (count != slotsPerPage(sizeClass)) return false;
    Lists.remove(this, openPages(sizeClass), page + TRAILER);
    setSlotClass(page, 0);
    mergeAndFree(page);
    return true;
  }

  // Takes one block out of a cache. Returns whether the index gained by it.
  private boolean giveBack(int sizeClass) {
    int block = load(cacheOf(sizeClass));
    store(cacheOf(sizeClass), load(block));
    if (sizeClass <= SLOT_CLASSES) return giveSlotBack(block, sizeClass);
    mergeAndFree(block);
    return true;
  }

  @Override
  public final void emptyCaches() {
    int budget = mostBlocks();
    for (int sizeClass = CLASSES; sizeClass > 0; sizeClass--) {
      for (; load(cacheOf(sizeClass)) != NONE && budget > 0; budget--) giveBack(sizeClass);
    }
  }

  private boolean isTouched(int room, int size) {
    return room != NONE && room - first + size <= load(TOUCHED);
  }

  // The size of a cache's first block; never 0, whatever damage has done.
  private int cachedSize(int sizeClass) {
    return sizeClass <= EXACT_CLASSES
        ? sizeClass * GRANULE
        : Math.max(sizeOf(load(cacheOf(sizeClass))), GRANULE);
  }

  // Returns what is left of the budget, or 0 as soon as there is touched room.
  private long giveBackFor(int size, int sizeClass, long budget) {
    while (load(cacheOf(sizeClass)) != NONE && budget > 0) {
      budget -= cachedSize(sizeClass);
      if (giveBack(sizeClass) && isTouched(index.findGoodFit(size), size)) return 0;
    }
    return budget;
  }

  // Goes round the caches of tagged blocks like a clock's hand. Slots come last.
  private int makeRoom(int size) {
    long budget = GIVE_BACK_BYTES + (long) size * GIVE_BACK_TIMES;
    int sizeClass = Math.min(load(HAND), CLASSES);
    for (int turn = SLOT_CLASSES; turn < CLASSES && budget > 0; turn++) {
      sizeClass = sizeClass > SLOT_CLASSES + 1 ? sizeClass - 1 : CLASSES;
      if (load(cacheOf(sizeClass)) != NONE) budget = giveBackFor(size, sizeClass, budget);
    }
    store(HAND, sizeClass);
    for (sizeClass = SLOT_CLASSES; sizeClass > 0; sizeClass--)
      budget = giveBackFor(size, sizeClass, budget);
    return index.findGoodFit(size);
  }

  /**
   * Caches cost nothing while the heap has touched memory to spare, so they are left until then.
   */
  final int findRoom(int size) {
    int room = index.findGoodFit(size);
    return isTouched(room, size) ? room : makeRoom(size);
  }

  private int gapToPage(int room) {
    return (first - room) & (PAGE - 1);
  }

  // The hole that a page left is just a page long, so try that size before one that allows for a
  // gap.
  private int findRoomForPage() {
    int room = findRoom(PAGE);
    if (room == NONE || gapToPage(room) + PAGE <= sizeOf(room)) return room;
    return findRoom(padded(PAGE, PAGE));
  }

  /** Fills the class's empty cache with the slots of a new page. */
  final boolean refillFromNewPage(int sizeClass) {
    int room = findRoomForPage();
    if (room == NONE) return false;
    int page = carve(room, gapToPage(room), PAGE);
    touchUpTo(page + PAGE);
    extendMap(page + TRAILER);
    setSlotClass(page, sizeClass);
    store(page + SPARE, 0);
    int size = sizeClass * GRANULE;
    int last = page + (slotsPerPage(sizeClass) - 1) * size;
    for (int slot = page; slot != last; slot += size) store(slot, slot + size);
    store(last, NONE);
    store(cacheOf(sizeClass), page);
    return true;
  }

  /** Fills the class's empty cache with all the spare slots of one page. */
  final boolean refillFromOpenPage(int sizeClass) {
    int node = load(openPages(sizeClass));
    if (node == NONE) return false;
    int page = node - TRAILER;
    Lists.remove(this, openPages(sizeClass), node);
    store(cacheOf(sizeClass), page + load(page + SPARE) % ONE_SPARE);
    store(page + SPARE, 0);
    return true;
  }
}
