package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.SegregatedIndex.COLUMNS;
import static io.heapsmith.internal.twin.SegregatedIndex.HEADS;
import static io.heapsmith.internal.twin.SegregatedIndex.MAX_ROWS;

import java.nio.ByteBuffer;

/**
 * Where {@code hybrid} keeps things. C: hybrid_layout.h, which has the picture and each constant's
 * reason. What C calls {@code class} is {@code sizeClass} here.
 */
abstract class HybridLayout extends LiveMap<SegregatedIndex> {
  static final int PAGE_BITS = 11;
  static final int PAGE = 1 << PAGE_BITS;
  static final int SLOT_CLASSES = 7;
  static final int EXACT_CLASSES = 65;
  static final int STEP_BITS = 4;
  static final int DOUBLINGS = 6;
  static final int CLASSES = EXACT_CLASSES + (DOUBLINGS << STEP_BITS);

  static final int TOUCHED = 8;
  static final int HAND = 12;
  static final int OPEN_PAGES = 16;
  static final int CACHES = OPEN_PAGES + SLOT_CLASSES * WORD;
  static final int INDEX = CACHES + (CLASSES + 1) * WORD;

  static final int LARGEST_SLOT = SLOT_CLASSES * GRANULE;
  static final int LARGEST_EXACT = EXACT_CLASSES * GRANULE - TAG;
  static final int LARGEST_CLASS = ((EXACT_CLASSES - 1) << DOUBLINGS) * GRANULE + GRANULE;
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

  static boolean isCoarse(int size) {
    return size > EXACT_CLASSES * GRANULE && size <= LARGEST_CLASS;
  }

  // A coarse class is a whole number of steps and a granule, so that a round request's tag fits.
  private static int stepBits(int size) {
    return highestBit(size - GRANULE - 1) - STEP_BITS;
  }

  private static int stepsIn(int size) {
    return ((size - GRANULE - 1) >> stepBits(size)) + 1;
  }

  static int roundToClass(int size) {
    return (stepsIn(size) << stepBits(size)) + GRANULE;
  }

  private static int rankOf(int size) {
    return (stepBits(size) << STEP_BITS) + stepsIn(size);
  }

  /** The smallest class that holds the size. */
  static int coarseClass(int size) {
    return EXACT_CLASSES + rankOf(size) - rankOf(EXACT_CLASSES * GRANULE);
  }

  /** The class of a tagged block of just this size; 0 if there is none. */
  static int taggedClass(int size) {
    if (isCoarse(size)) return size == roundToClass(size) ? coarseClass(size) : 0;
    return size > LARGEST_SLOT && size <= EXACT_CLASSES * GRANULE ? size / GRANULE : 0;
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
