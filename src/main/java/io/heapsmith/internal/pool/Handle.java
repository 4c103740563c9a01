package io.heapsmith.internal.pool;

/**
 * The bits that name a block. A stamp changes whenever its cell is freed. The stamp and the size
 * class are its <i>tag</i>, which a live block's cell repeats.
 *
 * <pre>
 * | stamp: 16 | class: 8 | front: 8 | table: 22 | slot: 10 |
 * </pre>
 *
 * Table 0 is never used, so no handle is 0; nor is there a front 255, so none is -1.
 */
final class Handle {
  static final int SLOTS = 1 << 10;
  static final int TABLES = 1 << 22;
  static final int STAMP_SHIFT = 48;
  static final int FRONTS = 255;
  private static final int CLASS_SHIFT = 40;
  static final long TAG = -1L << CLASS_SHIFT;
  static final long STAMP = -1L << STAMP_SHIFT;
  static final long ONE_STAMP = 1L << STAMP_SHIFT;

  private Handle() {}

  /** The stamp is in its place, and may have other bits below it. */
  static long of(long stamp, int front, int table, int slot) {
    return (stamp & STAMP) | (long) front << 32 | (long) table << 10 | slot;
  }

  /** Another block of the same table. */
  static long beside(long handle, long stamp, int slot) {
    return (stamp & STAMP) | (handle & ~STAMP & -SLOTS) | slot;
  }

  /** The handle has that class already, or none. */
  static long inClass(long handle, int sizeClass) {
    return handle | (long) sizeClass << CLASS_SHIFT;
  }

  static int sizeClass(long handle) {
    return (int) (handle >>> CLASS_SHIFT) & 255;
  }

  static int front(long handle) {
    return (int) (handle >>> 32) & 255;
  }

  static int table(long handle) {
    return (int) handle >>> 10;
  }

  static int slot(long handle) {
    return (int) handle & (SLOTS - 1);
  }
}
