package io.heapsmith.internal.lab.fuzz;

import java.time.Duration;

/** A search ends after so many calls or so much time, whichever comes first. */
public record Budget(long calls, Duration time) {
  public static final long ANY_CALLS = Long.MAX_VALUE;
  public static final Duration ANY_TIME = Duration.ofDays(100_000);

  /** From 0, to 1 or more when it is all spent. */
  double shareSpent(long callsMade, Duration timeTaken) {
    return Math.max((double) callsMade / calls, (double) timeTaken.toNanos() / time.toNanos());
  }

  /** One of {@code count} shares, which add up to the whole. */
  public Budget share(int index, int count) {
    return new Budget(calls / count + (index < calls % count ? 1 : 0), time.dividedBy(count));
  }
}
