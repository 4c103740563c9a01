package io.heapsmith.internal.sites;

/**
 * Bounds the time that a tree of allocators spends on samples. Each sample runs up a debt, which
 * the passing of time pays off. Beyond an allowance, each further step of debt doubles the
 * interval. It is told the time.
 *
 * <p>There is no lock: an update that is lost in a race shifts the pace a little, and biases
 * nothing, since each sample is weighed by its own interval.
 */
final class Pace {
  /** Samples get one part in so many of one processor's time. */
  static final long SHARE = 128;

  /** The time that a burst of samples may take before the interval widens. */
  static final long BURST_NANOS = 50_000_000;

  private static final long STEP_NANOS = 100_000_000;
  private static final int MOST_DOUBLINGS = 20;
  private static final long MOST_DEBT = BURST_NANOS * SHARE + MOST_DOUBLINGS * STEP_NANOS;

  // A sample that seems to take longer was interrupted, or had to load classes.
  private static final long LONGEST_SAMPLE_NANOS = 200_000;
  private static final long MOST_EXEMPT = 64 << 20;

  private volatile long paidOffAt;
  private volatile long peak;

  // The bytes that fill a new peak are those that stay, so they are sampled finely, for free.
  private volatile long exempt;

  Pace(long now) {
    paidOffAt = now;
  }

  /** How often to double the interval, given the most memory that the tree has held. */
  int doublings(long now, long peakNow) {
    long growth = peakNow - peak;
    if (growth > 0) {
      peak = peakNow;
      // Twice, because other traffic comes between those bytes.
      exempt = Math.min(MOST_EXEMPT, exempt + 2 * Math.min(growth, MOST_EXEMPT));
    }
    return exempt > 0 ? 0 : doublingsOwed(now);
  }

  private int doublingsOwed(long now) {
    long excess = paidOffAt - now - BURST_NANOS * SHARE;
    return excess <= 0 ? 0 : (int) Math.min(excess / STEP_NANOS, MOST_DOUBLINGS);
  }

  void passed(long bytes) {
    long left = exempt;
    if (left > 0) exempt = Math.max(0, left - bytes);
  }

  /** Counts {@code part} of the time that a sample took. */
  void spent(long start, long now, double part, boolean wasWidened) {
    // The last sample of an exemption comes after its end. No widening makes those rarer, so to
    // charge for them would widen the interval without end. One doubling may be a mere race.
    if (exempt > 0 || (!wasWidened && doublingsOwed(now) > 1)) return;
    long cost = (long) (Math.min(now - start, LONGEST_SAMPLE_NANOS) * SHARE * part);
    paidOffAt = now + Math.min(Math.max(0, paidOffAt - now) + cost, MOST_DEBT);
  }
}
