package io.heapsmith.internal.pool;

/**
 * Says how many idle bytes are not needed, and so should go back: those that lay idle from one tick
 * to the next, and those that have just proved useless. It is told of ticks, and reads no clock.
 */
final class Decay {
  // For blocks of 1 to 16 MiB, a tenth doubles the time, and a quarter takes a quarter more memory.
  private static final int IDLE_SHARE = 7;
  // So that a call takes time in proportion to its own size.
  private static final int MOST_PER_BYTE = 8;

  private long fewestIdle;

  /**
   * A request has taken new pages, though these were idle. Small requests soon find a use for every
   * gap; between large blocks, the gaps would stay, and grow to a third of what is held.
   */
  static long afterMiss(long size, long idle, long held) {
    return size > Region.LARGEST ? Math.min(idle - held / IDLE_SHARE, MOST_PER_BYTE * size) : 0;
  }

  /** Some idle bytes were taken into use, and this many are left. */
  void fellTo(long idle) {
    fewestIdle = Math.min(fewestIdle, idle);
  }

  /** Ends a period. Returns how many of the idle bytes should go back. */
  long tick(long idle) {
    long unneeded = Math.min(fewestIdle, idle);
    fewestIdle = idle;
    return unneeded;
  }
}
