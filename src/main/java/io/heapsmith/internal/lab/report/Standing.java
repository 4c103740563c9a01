package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Measurement;
import io.heapsmith.internal.lab.measure.Measurement.Status;
import io.heapsmith.internal.lab.measure.Timing;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One entrant over all workloads: the geometric mean of its times, and the mean of its
 * utilisations.
 *
 * @param status the worst of its runs'
 * @param timing null unless every run finished
 * @param aged NaN unless every run was aged
 */
record Standing(
    Entrant entrant, Status status, @Nullable Timing timing, double utilisation, double aged) {
  /** Like is ranked with like: a malloc pays for thread safety, and a single heap does not. */
  enum Kind {
    MALLOC("Thread-safe mallocs"),
    HEAP("Single heaps");

    final String heading;

    Kind(String heading) {
      this.heading = heading;
    }

    static Kind of(Entrant entrant) {
      return entrant instanceof Entrant.Peer ? MALLOC : HEAP;
    }
  }

  Kind kind() {
    return Kind.of(entrant);
  }

  /** The ranked come first, fastest first. */
  static List<Standing> of(List<Measurement> measurements) {
    Map<Entrant, List<Measurement>> runs =
        measurements.stream()
            .collect(
                Collectors.groupingBy(
                    Measurement::entrant, LinkedHashMap::new, Collectors.toList()));
    return runs.values().stream()
        .map(Standing::over)
        .sorted(
            Comparator.comparing((Standing standing) -> !standing.isRanked())
                .thenComparing(Standing::nanoseconds))
        .toList();
  }

  private static Standing over(List<Measurement> runs) {
    Status status = Collections.max(runs.stream().map(Measurement::status).toList());
    List<Timing> timings = runs.stream().map(Measurement::timing).filter(Objects::nonNull).toList();
    if (timings.size() < runs.size())
      return new Standing(runs.get(0).entrant(), status, null, Double.NaN, Double.NaN);
    Timing mean =
        new Timing(geometricMean(timings, Timing::nanoseconds), mean(timings, Timing::spread));
    return new Standing(
        runs.get(0).entrant(),
        status,
        mean,
        mean(runs, Measurement::utilisation),
        mean(runs, Measurement::agedUtilisation));
  }

  private static <T> double mean(List<T> items, ToDoubleFunction<T> value) {
    return items.stream().mapToDouble(value).average().orElse(Double.NaN);
  }

  static <T> double geometricMean(List<T> items, ToDoubleFunction<T> value) {
    return Math.exp(mean(items, item -> Math.log(value.applyAsDouble(item))));
  }

  /** A refusal is cheap, and would flatter an allocator. */
  boolean isRanked() {
    return status == Status.OK;
  }

  double nanoseconds() {
    return timing != null ? timing.nanoseconds() : Double.NaN;
  }

  String label() {
    return entrant.name()
        + (entrant.backendName().equals(Entrant.C) ? "" : " (" + entrant.backendName() + ")");
  }
}
