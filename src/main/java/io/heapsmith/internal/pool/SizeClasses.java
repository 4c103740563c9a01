package io.heapsmith.internal.pool;

/**
 * The sizes that caches hold. Small ones go in steps of 16 up to 1 KiB, and are slots in slabs.
 * Medium ones go eight to a doubling, so under an eighth is lost, and are cut from heaps. Each size
 * is there twice: plain, and for requests that ask for more alignment than 16.
 */
final class SizeClasses {
  static final int GRANULE = 16;
  static final int LARGEST_SMALL = 1024;
  static final int LARGEST = 64 << 10;

  private static final int STEP_BITS = 3;
  private static final int DOUBLINGS = Integer.numberOfTrailingZeros(LARGEST / LARGEST_SMALL);
  private static final int PLAIN = LARGEST_SMALL / GRANULE + (DOUBLINGS << STEP_BITS);
  private static final int WIDE_ALIGNMENT = 64;
  private static final int GRANULES = LARGEST / GRANULE;

  static final int COUNT = 2 * PLAIN;

  // Tables, since a branch on the size is mispredicted wherever sizes are mixed.
  private static final int[] CAPACITIES = new int[COUNT];
  private static final byte[] BY_GRANULES = new byte[2 * GRANULES];

  static {
    for (int sizeClass = 0, size = 0; sizeClass < PLAIN; sizeClass++) {
      int from = size;
      size += size < LARGEST_SMALL ? GRANULE : Integer.highestOneBit(size) >> STEP_BITS;
      CAPACITIES[sizeClass] = size;
      CAPACITIES[PLAIN + sizeClass] = size;
      for (int granules = from / GRANULE; granules < size / GRANULE; granules++) {
        BY_GRANULES[granules] = (byte) sizeClass;
        BY_GRANULES[GRANULES + granules] = (byte) (PLAIN + sizeClass);
      }
    }
  }

  private SizeClasses() {}

  /** Whether any block of the request's class will do for it. */
  static boolean serves(long size, int alignment) {
    return size >= 0 && size <= LARGEST && alignment <= WIDE_ALIGNMENT;
  }

  /** A size is rounded up to its alignment, which aligns every slot of a small class. */
  static int of(int size, int alignment) {
    int last = Math.max(size - 1, 0) | (alignment - 1);
    int wide = ((GRANULE - alignment) >> 31) & GRANULES;
    return BY_GRANULES[(last >>> 4 | wide) & (2 * GRANULES - 1)] & 0xFF;
  }

  static int capacity(int sizeClass) {
    return CAPACITIES[sizeClass];
  }

  static boolean isSmall(int sizeClass) {
    return capacity(sizeClass) <= LARGEST_SMALL;
  }

  /** The most alignment that a request which a cache served from the class may have asked for. */
  static int widestRequest(int sizeClass) {
    return Math.min(alignment(sizeClass), WIDE_ALIGNMENT);
  }

  /** What every block of the class is aligned to. */
  static int alignment(int sizeClass) {
    if (sizeClass < PLAIN) return GRANULE;
    return isSmall(sizeClass) ? Integer.lowestOneBit(capacity(sizeClass)) : WIDE_ALIGNMENT;
  }
}
