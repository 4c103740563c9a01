package io.heapsmith.internal.lab.measure;

import java.io.IOException;
import java.util.OptionalLong;
import java.util.concurrent.TimeoutException;

/** Looks for the smallest size that passes a test, where a larger size may fail again. */
final class SizeSearch {
  /** How many sizes are tried below the first boundary, which need not be the lowest. */
  private static final int SECOND_LOOKS = 16;

  interface Trial {
    boolean passes(long size) throws IOException, TimeoutException;
  }

  private SizeSearch() {}

  /**
   * Returns a size up to {@code largest} that passes while one less fails, and below which every
   * size that was tried failed. No size up to {@code hopeless} is tried: they are known to fail.
   */
  static OptionalLong smallest(long hopeless, long largest, Trial trial)
      throws IOException, TimeoutException {
    long failing = hopeless;
    while (failing < largest) {
      // Powers of two, since some allocators work in no other size.
      long size = Math.min(Math.max(1, 2 * Long.highestOneBit(failing)), largest);
      if (trial.passes(size))
        return OptionalLong.of(lookBelow(hopeless, bisect(failing, size, trial), trial));
      failing = size;
    }
    return OptionalLong.empty();
  }

  private static long lookBelow(long hopeless, long passing, Trial trial)
      throws IOException, TimeoutException {
    long step = Math.max(1, (passing - hopeless) / SECOND_LOOKS);
    for (long size = hopeless + step; size < passing - 1; size += step) {
      if (trial.passes(size)) return bisect(size - step, size, trial);
    }
    return passing;
  }

  private static long bisect(long failing, long passing, Trial trial)
      throws IOException, TimeoutException {
    while (passing - failing > 1) {
      long middle = (failing + passing) / 2;
      if (trial.passes(middle)) {
        passing = middle;
      } else {
        failing = middle;
      }
    }
    return passing;
  }
}
