package io.heapsmith;

/**
 * The sizes that caches hold: steps of 16 up to 1 KiB, then eight to a doubling, so under 1/8 is
 * lost.
 */
final class SizeClasses {
  static final int LARGEST = 64 << 10;

  private static final int FINE_UP_TO = 1024;
  private static final int FINE_CLASSES = FINE_UP_TO / 16;
  private static final int STEP_BITS = 3;
  private static final int STEPS = 1 << STEP_BITS;
  private static final int FIRST_SHIFT = Integer.numberOfTrailingZeros(FINE_UP_TO) - STEP_BITS;

  static final int COUNT = of(LARGEST) + 1;

  private SizeClasses() {}

  static int of(int size) {
    int last = Math.max(size - 1, 0);
    if (last < FINE_UP_TO) return last >>> 4;
    int shift = 31 - Integer.numberOfLeadingZeros(last) - STEP_BITS;
    return FINE_CLASSES + (shift - FIRST_SHIFT) * STEPS + (last >>> shift) - STEPS;
  }

  static int capacity(int sizeClass) {
    if (sizeClass < FINE_CLASSES) return (sizeClass + 1) * 16;
    int coarse = sizeClass - FINE_CLASSES;
    return (STEPS + 1 + coarse % STEPS) << (FIRST_SHIFT + coarse / STEPS);
  }
}
