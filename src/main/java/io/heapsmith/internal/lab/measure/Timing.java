package io.heapsmith.internal.lab.measure;

import java.util.Collections;
import java.util.List;

/**
 * The time of one call, over several rounds.
 *
 * @param nanoseconds the quickest round's, since noise only ever adds time
 * @param spread how much longer the median round took, as a share
 */
public record Timing(double nanoseconds, double spread) {
  static Timing of(List<Double> rounds) {
    double quickest = Collections.min(rounds);
    return new Timing(quickest, median(rounds) / quickest - 1);
  }

  private static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
  }
}
