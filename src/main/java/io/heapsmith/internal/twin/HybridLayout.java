package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.SegregatedIndex.COLUMNS;
import static io.heapsmith.internal.twin.SegregatedIndex.LONGEST_INDEX_END;
import static io.heapsmith.internal.twin.SegregatedIndex.listFor;

import java.nio.ByteBuffer;

/**
 * Where {@code hybrid} keeps things, and its classes of size. C: hybrid_layout.h, which has the
 * picture and each constant's reason. What C calls {@code class} is {@code sizeClass} here.
 */
abstract class HybridLayout extends LiveMap<SegregatedIndex> {
  static final int SLOT_CLASSES = 7;
  static final int EXACT_CLASSES = 65;
  static final int CLASSES = EXACT_CLASSES + 5 * COLUMNS + 1;

  static final int LARGEST_SLOT = SLOT_CLASSES * GRANULE;
  static final int LARGEST_EXACT = EXACT_CLASSES * GRANULE;
  static final int LARGEST_COARSE = 34 * 1024 - GRANULE;

  static final int TOUCHED = LONGEST_INDEX_END;
  static final int CEILING = TOUCHED + WORD;
  static final int FLOOR = CEILING + WORD;
  static final int OPEN_PAGES = FLOOR + WORD;
  static final int CACHES = OPEN_PAGES + SLOT_CLASSES * WORD;
  static final int CARVED = CACHES + (CLASSES + 1) * WORD;
  static final int PAGE_TABLE = CARVED + (EXACT_CLASSES / WORD + 1) * WORD;

  private static final int PAGE_BITS = 11;
  static final int PAGE = 1 << PAGE_BITS;
  static final int TRAILER = PAGE - GRANULE;
  static final int SPARE = TRAILER + 2 * WORD;
  static final int ONE_SPARE = 1 << 16;

  HybridLayout(ByteBuffer bytes) {
    super("hybrid", bytes, SegregatedIndex::new);
    layOutMapAt(PAGE_TABLE + roundUp(capacity / PAGE + 1, WORD));
  }

  static int cacheOf(int sizeClass) {
    return CACHES + sizeClass * WORD;
  }

  static int openPages(int sizeClass) {
    return OPEN_PAGES + (sizeClass - 1) * WORD;
  }

  static int slotsPerPage(int sizeClass) {
    return TRAILER / GRANULE / sizeClass;
  }

  // TAG if the request is over LARGEST_SLOT, or else 0; as a branch it would often be mispredicted.
  static int tagFor(int request) {
    return ((LARGEST_SLOT - request) >> 31) & TAG;
  }

  /** The slot class or exact class that serves a request. */
  static int classFor(int request) {
    return (request + tagFor(request) + GRANULE - 1) >>> 4;
  }

  static int coarseClass(int size) {
    return EXACT_CLASSES + 1 + listFor(size) - listFor(LARGEST_EXACT);
  }

  /** 0 if a tagged block of this size is never cached. */
  static int classOfTagged(int size) {
    if (size > LARGEST_SLOT && size <= LARGEST_EXACT) return size >>> 4;
    return size > LARGEST_EXACT && size <= LARGEST_COARSE ? coarseClass(size) : 0;
  }

  final int pageOf(int slot) {
    return slot - ((slot - first) & (PAGE - 1));
  }

  private int tableEntry(int block) {
    return PAGE_TABLE + ((block - first) >>> PAGE_BITS);
  }

  /** The class of a slot; 0 for a tagged block. */
  final int slotClass(int block) {
    return loadByte(tableEntry(block));
  }

  final void setSlotClass(int page, int sizeClass) {
    storeByte(tableEntry(page), sizeClass);
  }

  /** The page table is zeroed only as far as blocks have reached. */
  final void touchUpTo(int blockEnd) {
    int touched = load(TOUCHED);
    int reach = roundUp(blockEnd - first, PAGE);
    if (reach <= touched) return;
    clear(PAGE_TABLE + touched / PAGE, (reach - touched) / PAGE);
    store(TOUCHED, reach);
  }

  @Override
  final void format() {
    clear(TOUCHED, PAGE_TABLE - TOUCHED);
    super.format();
  }
}
