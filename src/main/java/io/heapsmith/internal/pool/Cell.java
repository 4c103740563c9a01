package io.heapsmith.internal.pool;

/**
 * The eight bytes that describe a small or medium block. They stand in a table at the end of the
 * block's slab or region, off the Java heap and outside every block.
 *
 * <pre>
 * | tag: 24 | live | sent | unused | back: 16 | log2 alignment: 4 | size: 17 |
 * </pre>
 *
 * <ul>
 *   <li>back: how many granules before the table the block starts.
 *   <li>sent: another thread has freed it, and the message is on its way.
 *   <li>A slab's free slots are linked through their sizes.
 * </ul>
 */
final class Cell {
  static final int BYTES = 8;
  static final long LIVE = 1L << 39;
  static final long SENT = 1L << 38;

  private static final int GRANULE_BITS = 4;
  private static final int ALIGNMENT_SHIFT = 17;
  private static final int BACK_SHIFT = 21;
  private static final long SIZE = (1 << ALIGNMENT_SHIFT) - 1;
  private static final long BACK = 0xFFFFL << BACK_SHIFT;

  private Cell() {}

  /** A cell that is not live, for the block that starts {@code distance} before the table. */
  static long placed(long stamp, long distance) {
    return (stamp & Handle.STAMP) | distance >>> GRANULE_BITS << BACK_SHIFT;
  }

  static long opened(long handle, long distance, int size, int alignment) {
    return (handle & Handle.TAG)
        | distance << (BACK_SHIFT - GRANULE_BITS)
        | LIVE
        | (long) Integer.numberOfTrailingZeros(alignment) << ALIGNMENT_SHIFT
        | size;
  }

  static long freed(long cell) {
    return (cell & ~(LIVE | SENT)) + Handle.ONE_STAMP;
  }

  static long withSize(long cell, int size) {
    return (cell & ~SIZE) | size;
  }

  /** Whether the tag is the handle's, and the cell is {@link #LIVE} or {@link #SENT} as given. */
  static boolean is(long state, long cell, long handle) {
    return (cell & (Handle.TAG | LIVE | SENT)) == ((handle & Handle.TAG) | state);
  }

  static int size(long cell) {
    return (int) (cell & SIZE);
  }

  static int alignment(long cell) {
    return 1 << ((int) (cell >>> ALIGNMENT_SHIFT) & 15);
  }

  static long address(long cell, long table) {
    return table - ((cell & BACK) >>> BACK_SHIFT << GRANULE_BITS);
  }
}
