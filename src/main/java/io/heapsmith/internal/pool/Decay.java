package io.heapsmith.internal.pool;

/** How many idle pages should go back. It is told the counts, and reads no clock. */
final class Decay {
  // Small requests soon find a use for every gap. Between larger blocks the gaps would stay, and
  // grow to a third of what is held.
  private static final int LEAVES_GAPS = 256;
  // For blocks of 1 to 16 MiB, a tenth doubles the time, and a quarter takes a quarter more memory.
  private static final int IDLE_SHARE = 7;
  // So that a call takes time in proportion to its own size.
  private static final int MOST_PER_PAGE = 8;

  private Decay() {}

  /** A request for so many pages has taken new ones, though others were idle. */
  static long afterGrowth(long pages, long used, long idle) {
    if (pages <= LEAVES_GAPS) return 0;
    return Math.max(0, Math.min(idle - (used + idle) / IDLE_SHARE, MOST_PER_PAGE * pages));
  }
}
