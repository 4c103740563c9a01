package io.heapsmith.internal.lab.command;

import java.util.List;

/** One figure from each of several runs, in ascending order. There is at least one. */
public record Sample(List<Double> values) {
  /** Fewer runs say next to nothing of the noise. */
  public static final int FEWEST_TO_JUDGE = 3;

  /** Runs that follow one another share some of their luck, so a smaller gap is never trusted. */
  private static final double LEAST_GAP = 0.02;

  public Sample {
    values = values.stream().sorted().toList();
  }

  public double median() {
    return (values.get(values.size() / 2) + values.get((values.size() - 1) / 2)) / 2;
  }

  public double min() {
    return values.get(0);
  }

  public double max() {
    return values.get(values.size() - 1);
  }

  /** Half the width of the range that holds the true median, as a share of the median. */
  public double spread() {
    return median() == 0 ? 0 : width() / 2 / Math.abs(median());
  }

  /** Whether this is the lower by more than the noise of either, and by more than {@code floor}. */
  public boolean isClearlyBelow(Sample other, double floor) {
    double noise = Math.max(Math.max(width(), other.width()), floor);
    return Math.min(values.size(), other.values.size()) >= FEWEST_TO_JUDGE
        && high() < other.low()
        && other.median() - median() > Math.max(noise, LEAST_GAP * Math.abs(other.median()));
  }

  /** Whether the two true medians are sure to differ by no more than the tolerance. */
  public boolean isWithin(Sample other, double tolerance) {
    return Math.min(values.size(), other.values.size()) >= FEWEST_TO_JUDGE
        && Math.max(high() - other.low(), other.high() - low()) <= tolerance;
  }

  /**
   * About how many runs of each would show either the gap that there seems to be, or that it is
   * within the tolerance. The range of n runs' median is about 5 / sqrt(n) deviations wide.
   */
  public double runsToTellFrom(Sample other, double tolerance) {
    double gap = Math.abs(median() - other.median());
    double width = Math.max(gap, tolerance - gap);
    return Math.pow(5 * Math.max(deviation(), other.deviation()) / width, 2);
  }

  // From the median distance to the median, which one wild run cannot inflate.
  private double deviation() {
    double robust =
        1.48 * new Sample(values.stream().map(v -> Math.abs(v - median())).toList()).median();
    return Math.max(robust, width() * Math.sqrt(values.size()) / 5);
  }

  private double width() {
    return high() - low();
  }

  private double low() {
    return values.get(outliers());
  }

  private double high() {
    return values.get(values.size() - 1 - outliers());
  }

  // The number of runs below the true median is binomial, so 19 times in 20 it lies within the root
  // of their number from the half. Up to seven runs, that range is all of them.
  private int outliers() {
    return (int) Math.max(0, values.size() / 2.0 - Math.sqrt(values.size()));
  }
}
