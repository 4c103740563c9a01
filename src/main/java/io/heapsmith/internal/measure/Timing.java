package io.heapsmith.internal.measure;

import java.util.List;

/**
 * The time of one call, over several rounds.
 *
 * @param nanoseconds the median round's
 * @param spread the median distance of a round from that, as a share of it
 */
public record Timing(double nanoseconds, double spread) {
  static Timing of(List<Double> rounds) {
    double median = median(rounds);
    return new Timing(
        median, median(rounds.stream().map(round -> Math.abs(round - median)).toList()) / median);
  }

  private static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
  }
}
