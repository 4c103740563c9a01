package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.Lists.NEXT;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** {@code hybrid}'s walk and check. C: hybrid_inspection.h. */
abstract class HybridInspection extends HybridLayout {
  HybridInspection(ByteBuffer bytes) {
    super(bytes);
  }

  // Like slotClass(), for any offset.
  private int classAt(int block) {
    boolean touched = block >= first && block < capacity && isBelow(block - first, load(TOUCHED));
    return touched ? slotClass(block) : 0;
  }

  private boolean isPlausibleBlock(int block) {
    if (!isPlausible(block)) return false;
    int sizeClass = classAt(block);
    return sizeClass == 0
        || (sizeClass <= SLOT_CLASSES
            && block == pageOf(block)
            && sizeOf(block) == PAGE
            && !isFree(block));
  }

  private boolean hasLivePart(int block) {
    int sizeClass = classAt(block);
    if (sizeClass == 0) return isLive(block);
    for (int slot = 0; slot < slotsPerPage(sizeClass); slot++) {
      if (isLive(block + slot * sizeClass * GRANULE)) return true;
    }
    return false;
  }

  private void reportParts(int block, Visitor visitor) {
    int sizeClass = classAt(block);
    if (sizeClass == 0) {
      visitor.visit(block, sizeOf(block) - TAG, true);
      return;
    }
    int size = sizeClass * GRANULE;
    for (int slot = block; slot + size <= block + TRAILER; slot += size)
      visitor.visit(slot, size, isLive(slot));
  }

  // Shows idle blocks and pages merged with their free neighbours, as a request would find them.
  @Override
  public final boolean walk(Visitor visitor) {
    int freeFrom = first;
    for (int block = freeFrom; block != end; block += sizeOf(block)) {
      if (!isPlausibleBlock(block)) return false;
      if (!hasLivePart(block)) continue;
      if (freeFrom != block) visitor.visit(freeFrom, block - freeFrom - TAG, false);
      reportParts(block, visitor);
      freeFrom = block + sizeOf(block);
    }
    if (freeFrom != end) visitor.visit(freeFrom, end - freeFrom - TAG, false);
    return true;
  }

  // What the blocks themselves say, and then what the lists say.
  private static final class Census {
    final Tally idle = new Tally();
    final Tally open = new Tally();
    final Tally listedIdle = new Tally();
    final Tally listedOpen = new Tally();
    int live;
    int pages;
  }

  private void countPart(int part, Census census) {
    if (isLive(part)) {
      census.live++;
    } else {
      census.idle.add(part);
    }
  }

  private @Nullable String checkPage(int page, int sizeClass, Census census) {
    int size = sizeClass * GRANULE;
    census.pages++;
    if (!isOnMap(page + TRAILER)) return "the live map's length is wrong";
    for (int slot = page; slot + size <= page + TRAILER; slot += size) countPart(slot, census);

    int spare = load(page + SPARE);
    if (spare == 0) return null;
    int count = spare / ONE_SPARE;
    if (count <= 0 || count >= slotsPerPage(sizeClass)) return "a page's count of slots is wrong";
    census.open.add(page + TRAILER);
    int slot = page + spare % ONE_SPARE;
    for (; count > 0; count--, slot = load(slot)) {
      if (slot < page || slot >= page + TRAILER) return "a page's spare slots are broken";
      census.listedIdle.add(slot);
    }
    return slot == NONE ? null : "a page's spare slots are broken";
  }

  private @Nullable String checkBlocks(Census census) {
    for (int block = first; block != end; block += sizeOf(block)) {
      if (!isPlausibleBlock(block)) return "a page's entry is wrong";
      if (isFree(block)) continue;
      if (isBelow(load(TOUCHED), block - first + sizeOf(block)))
        return "the page table's length is wrong";
      if (!isOnMap(block)) return "the live map's length is wrong";
      int sizeClass = classAt(block);
      String fault = sizeClass != 0 ? checkPage(block, sizeClass, census) : null;
      if (fault != null) return fault;
      if (sizeClass == 0) countPart(block, census);
    }
    return null;
  }

  private @Nullable String checkPageTable(int pages) {
    int touched = load(TOUCHED);
    if (touched % PAGE != 0 || isBelow(roundUp(span(), PAGE), touched))
      return "the page table's length is wrong";
    for (int page = 0; page < touched / PAGE; page++) {
      if (loadByte(PAGE_TABLE + page) != 0) pages--;
    }
    return pages == 0 ? null : "a page's entry is wrong";
  }

  private boolean belongsInCache(int block, int sizeClass) {
    if (sizeClass <= SLOT_CLASSES)
      return sizeClass != 0 && classAt(block) == sizeClass && block % GRANULE == 0;
    if (classAt(block) != 0 || !isPlausible(block)) return false;
    return sizeClass == classOfTagged(sizeOf(block));
  }

  private @Nullable String checkCaches(Census census) {
    for (int sizeClass = 0; sizeClass <= CLASSES; sizeClass++) {
      for (int block = load(cacheOf(sizeClass)); block != NONE; block = load(block)) {
        if (census.listedIdle.count >= census.idle.count || !belongsInCache(block, sizeClass)) {
          return "a cache is broken";
        }
        census.listedIdle.add(block);
      }
    }
    return census.idle.matches(census.listedIdle) ? null : "a freed block is in no list";
  }

  private @Nullable String checkOpenPages(Census census) {
    for (int sizeClass = 1; sizeClass <= SLOT_CLASSES; sizeClass++) {
      int previous = NONE;
      for (int node = load(openPages(sizeClass)); node != NONE; node = load(node + NEXT)) {
        if (classAt(node) != sizeClass || !Lists.follows(this, node, previous))
          return "a list of open pages is broken";
        census.listedOpen.add(node);
        previous = node;
      }
    }
    return census.open.matches(census.listedOpen) ? null : "a list of open pages is broken";
  }

  @Override
  public final @Nullable String check() {
    if (!isMapLengthPlausible()) return "the live map's length is wrong";
    Census census = new Census();
    String fault = checkTags();
    if (fault == null) fault = checkBlocks(census);
    if (fault == null) fault = checkMap(census.live);
    if (fault == null) fault = checkPageTable(census.pages);
    if (fault == null) fault = checkCaches(census);
    if (fault == null) fault = checkOpenPages(census);
    return fault;
  }
}
