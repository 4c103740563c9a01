package io.heapsmith.internal.pool;

/**
 * The bits that name a block. A stamp changes whenever its cell is freed.
 *
 * <pre>
 * | stamp: 22 | front: 9 | table: 23 | slot: 10 |
 * </pre>
 *
 * Table 0 is never used, so no handle is 0; nor is there a front 511, so none is -1.
 */
final class Handle {
  static final int SLOTS = 1 << 10;
  static final int TABLES = 1 << 23;
  static final int STAMP_SHIFT = 42;
  static final long STAMP = -1L << STAMP_SHIFT;
  static final long ONE_STAMP = 1L << STAMP_SHIFT;

  private Handle() {}

  /** The stamp is in its place, and may have other bits below it. */
  static long of(long stamp, int front, int table, int slot) {
    return (stamp & STAMP) | (long) front << 33 | (long) table << 10 | slot;
  }

  /** Another block of the same table. */
  static long beside(long handle, long stamp, int slot) {
    return (stamp & STAMP) | (handle & ~STAMP & -SLOTS) | slot;
  }

  static int front(long handle) {
    return (int) (handle >>> 33) & 511;
  }

  static int table(long handle) {
    return (int) (handle >>> 10) & (TABLES - 1);
  }

  static int slot(long handle) {
    return (int) handle & (SLOTS - 1);
  }
}
