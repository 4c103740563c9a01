package io.heapsmith.internal.twin;

import static io.heapsmith.internal.slab.Classes.alignedClassOf;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.Runs.giveLarge;
import static io.heapsmith.internal.slab.Runs.listRun;
import static io.heapsmith.internal.slab.Runs.resizeLarge;
import static io.heapsmith.internal.slab.Runs.takeLarge;
import static io.heapsmith.internal.slab.SlabSpace.BLOCKS;
import static io.heapsmith.internal.slab.SlabSpace.IDLE;
import static io.heapsmith.internal.slab.SlabSpace.LARGE;
import static io.heapsmith.internal.slab.SlabSpace.LIVE;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.NO_SLOT;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE_BITS;
import static io.heapsmith.internal.slab.SlabSpace.RECORDS;
import static io.heapsmith.internal.slab.SlabSpace.SLOT_BYTES;
import static io.heapsmith.internal.slab.Slabs.addSlab;
import static io.heapsmith.internal.slab.Slabs.endSlab;
import static io.heapsmith.internal.slab.Slabs.newSlab;
import static io.heapsmith.internal.slab.Slabs.returnSlot;
import static io.heapsmith.internal.slab.Slabs.setUse;
import static io.heapsmith.internal.slab.Slabs.shortestSlab;
import static io.heapsmith.internal.slab.Slabs.slabLength;
import static io.heapsmith.internal.slab.Slabs.takeSlots;

import java.nio.ByteBuffer;

/** The core of the malloc and of Allocator, as one heap with no cache. C: slab.c. */
final class Slab extends SlabInspection {
  Slab(ByteBuffer bytes) {
    super(bytes);
    int pages = capacity / PAGE;
    table = tableOffset(pages);
    first = (firstRecordPage(pages) + Math.max(pages / PAGES_PER_RECORD_PAGE, 1)) * PAGE;
    end = pages * PAGE;
  }

  // The caller's memory may hold anything, so no page is clean.
  @Override
  void format() {
    int records = firstRecordPage(pageCount());
    int blocks = first / PAGE;
    clear(0, tableOffset(pageCount()));
    space.setIdle(pageCount() - records);
    listRun(space, records, blocks - records, IDLE + RECORDS);
    listRun(space, blocks, pageCount() - blocks, IDLE + BLOCKS);
  }

  private static int pagesFor(int size) {
    return roundUp(size, PAGE) >>> PAGE_BITS;
  }

  // Returns no block if the class has no free slot.
  private int takeSlot(int sizeClass) {
    space.slotBlock = NONE;
    takeSlots(space, slabsOf(sizeClass), sizeClass, SLOT_BYTES, 1);
    if (space.slotBlock == NONE || space.slotBlock >= end) return NONE;
    setUse(space, space.slotState, LIVE);
    countTaken(slotSize(sizeClass));
    return (int) space.slotBlock;
  }

  private int takeFromNewSlab(int sizeClass) {
    long slabs = slabsOf(sizeClass);
    int size = slotSize(sizeClass);
    int slab = newSlab(space, sizeClass, slabLength(size, space.pages(slabs)));
    if (slab == NO_PAGE) slab = newSlab(space, sizeClass, shortestSlab(size));
    if (slab == NO_PAGE) return NONE;
    addSlab(space, slabs, slab);
    return takeSlot(sizeClass);
  }

  private int takePages(int size) {
    int start = takeLarge(space, pagesFor(size));
    if (start != NO_PAGE) countTaken(roundUp(size, PAGE));
    return start * PAGE;
  }

  @Override
  int take(int size, int alignment) {
    if (size > LARGEST_IN_SLAB) return takePages(size);
    int sizeClass = alignedClassOf(size, alignment);
    int block = takeSlot(sizeClass);
    if (block == NONE) block = takeFromNewSlab(sizeClass);
    // With no room for a slab, any free block will do.
    while (block == NONE && ++sizeClass < HEAP_CLASSES) {
      if (slotSize(sizeClass) % alignment == 0) block = takeSlot(sizeClass);
    }
    return block != NONE ? block : takePages(size);
  }

  @Override
  int usableSizeOf(int block) {
    if (block < first) return 0;
    long page = peekPage(block / PAGE);
    if (space.kind(page) == LARGE) {
      int length = space.length(page);
      return block % PAGE == 0 && !isBelow(pageCount(), length) ? length * PAGE : 0;
    }
    int index = isHeapSlab(page) ? space.findSlot(page, block % PAGE) : NO_SLOT;
    boolean isLive = index != NO_SLOT && peekState(space.states(page) + index) == LIVE;
    return isLive ? slotSize(space.kind(page)) : 0;
  }

  @Override
  boolean release(int block) {
    int size = usableSizeOf(block);
    if (size == 0) return false;
    countReleased(size);
    long page = peekPage(block / PAGE);
    if (space.kind(page) == LARGE) {
      giveLarge(space, block / PAGE);
    } else {
      long state = space.states(page) + space.findSlot(page, block % PAGE);
      int emptied = returnSlot(space, slabsOf(space.kind(page)), size, block, state);
      if (emptied != NO_PAGE) endSlab(space, emptied);
    }
    return true;
  }

  @Override
  boolean resize(int block, int request) {
    int size = usableSizeOf(block);
    if (space.kind(peekPage(block / PAGE)) != LARGE) return request <= size;
    if (!resizeLarge(space, block / PAGE, pagesFor(request))) return false;
    countReleased(size);
    countTaken(roundUp(request, PAGE));
    return true;
  }
}
