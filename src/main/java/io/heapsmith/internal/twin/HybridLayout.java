package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.SegregatedIndex.COLUMNS;
import static io.heapsmith.internal.twin.SegregatedIndex.HEADS;
import static io.heapsmith.internal.twin.SegregatedIndex.MAX_ROWS;
import static io.heapsmith.internal.twin.SegregatedIndex.listFor;

import java.nio.ByteBuffer;

/**
 * Where {@code hybrid} keeps things. C: hybrid_layout.h, which has the picture and each constant's
 * reason. What C calls {@code class} is {@code sizeClass} here.
 */
abstract class HybridLayout extends LiveMap<SegregatedIndex> {
  static final int PAGE_BITS = 11;
  static final int PAGE = 1 << PAGE_BITS;
  static final int SLOT_CLASSES = 7;
  static final int EXACT_CLASSES = 511;
  static final int RANGES = 48;
  static final int CLASSES = EXACT_CLASSES + RANGES + 1;

  static final int TOUCHED = 8;
  static final int HAND = 12;
  static final int OPEN_PAGES = 16;
  static final int CACHES = OPEN_PAGES + SLOT_CLASSES * WORD;
  static final int INDEX = CACHES + (CLASSES + 1) * WORD;

  static final int LARGEST_SLOT = SLOT_CLASSES * GRANULE;
  static final int LARGEST_EXACT = EXACT_CLASSES * GRANULE - TAG;
  static final int TRAILER = PAGE - GRANULE;
  static final int SPARE = TRAILER + 2 * WORD;
  static final int ONE_SPARE = 1 << 16;
  static final int PAGE_TABLE = INDEX + HEADS + (MAX_ROWS - 1) * COLUMNS * WORD;

  HybridLayout(ByteBuffer bytes) {
    super("hybrid", bytes, heap -> new SegregatedIndex(heap, INDEX));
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

  static int rangeClass(int size) {
    return EXACT_CLASSES + 1 + listFor(size) - listFor((EXACT_CLASSES + 1) * GRANULE);
  }

  static boolean isInARange(int size) {
    return size > EXACT_CLASSES * GRANULE && rangeClass(size) < CLASSES;
  }

  final int pageOf(int slot) {
    return slot - ((slot - first) & (PAGE - 1));
  }

  private int tableEntry(int block) {
    return PAGE_TABLE + ((block - first) >>> PAGE_BITS);
  }

  /** The class of a slot; 0 for a tagged block. */
  final int slotClass(int block) {
    return Byte.toUnsignedInt(bytes.get(tableEntry(block)));
  }

  final void setSlotClass(int page, int sizeClass) {
    bytes.put(tableEntry(page), (byte) sizeClass);
  }
}
