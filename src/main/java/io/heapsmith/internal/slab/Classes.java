package io.heapsmith.internal.slab;

/** Size classes: the sizes that slots come in. C: classes.h. */
public final class Classes {
  public static final int SMALLEST_SLOT = 16;
  public static final int FINE_BITS = 9;
  public static final int FINE = 1 << FINE_BITS;
  public static final int FINE_CLASSES = FINE / SMALLEST_SLOT;
  public static final int STEP_BITS = 3;
  public static final int STEPS = 1 << STEP_BITS;
  public static final int LARGEST_SLOT_BITS = 16;
  public static final int LARGEST_SLOT = 1 << LARGEST_SLOT_BITS;
  public static final int CLASSES = 1 + FINE_CLASSES + (LARGEST_SLOT_BITS - FINE_BITS) * STEPS;

  private Classes() {}

  /** The size is from 0 to {@link #LARGEST_SLOT}. */
  public static int classOf(int size) {
    if (size <= FINE) return size == 0 ? 1 : (size + SMALLEST_SLOT - 1) / SMALLEST_SLOT;
    int power = 31 ^ Integer.numberOfLeadingZeros(size - 1);
    int step = ((size - 1) >>> (power - STEP_BITS)) - STEPS;
    return 1 + FINE_CLASSES + (power - FINE_BITS) * STEPS + step;
  }

  /** The class is above 0 and below {@link #CLASSES}. */
  public static int slotSize(int sizeClass) {
    if (sizeClass <= FINE_CLASSES) return sizeClass * SMALLEST_SLOT;
    int coarse = sizeClass - FINE_CLASSES - 1;
    return (STEPS + 1 + coarse % STEPS) << (FINE_BITS - STEP_BITS + coarse / STEPS);
  }

  public static int alignedClassOf(int size, int alignment) {
    return classOf(((size == 0 ? 1 : size) + alignment - 1) & -alignment);
  }
}
