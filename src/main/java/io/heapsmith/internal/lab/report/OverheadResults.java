package io.heapsmith.internal.lab.report;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.measure.Overhead;
import io.heapsmith.internal.lab.measure.Profile;
import io.heapsmith.internal.lab.trace.Trace;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What {@code overhead} found. The results are in the order of {@link Overhead#subjects}. */
public record OverheadResults(Trace trace, Algorithm algorithm, List<Overhead.Result> results)
    implements Results {

  private double inC() {
    return results.get(0).timing().nanoseconds();
  }

  /** What a binding adds to C's time, which noise can make seem less than nothing. */
  private double crossing(Overhead.Result result) {
    return result.subject().crosses()
        ? Math.max(0, result.timing().nanoseconds() - inC())
        : Double.NaN;
  }

  @Override
  public List<Map<String, @Nullable Object>> rows() {
    return results.stream().map(this::row).toList();
  }

  private Map<String, @Nullable Object> row(Overhead.Result result) {
    return new Row()
        .with("subject", result.subject().name())
        .with("workload", trace.name())
        .with("allocator", algorithm.toString())
        .with("ops", trace.calls())
        .with("ns_per_op", result.timing().nanoseconds(), 2)
        .with("spread", result.timing().spread(), 3)
        .with("crossing_ns", crossing(result), 2)
        .with("batch", result.subject().style() == Overhead.Style.BATCHES ? Overhead.BATCH : 1)
        .with("beats_twin_from_batch", result.breakEven())
        .build();
  }

  @Override
  public String text() {
    TextTable table =
        new TextTable()
            .add("subject", "ns a call, spread", "times C", "crossing", "beats the twin");
    for (Overhead.Result result : results) {
      table.add(
          result.subject().name(),
          Text.timing(result.timing()),
          Text.decimal(result.timing().nanoseconds() / inC(), 2),
          Text.decimal(crossing(result), 1),
          beatsTwin(result));
    }
    return Text.paragraph(heading())
        + "\n"
        + table
        + "\n"
        + Text.paragraph(conclusion())
        + Text.paragraph(method());
  }

  private String beatsTwin(Overhead.Result result) {
    if (!result.subject().crosses()) return "-";
    if (result.subject().style() == Overhead.Style.BATCHES)
      return result.breakEven() == null ? "no" : "in batches of " + result.breakEven() + "+";
    return result.timing().nanoseconds() < results.get(1).timing().nanoseconds() ? "yes" : "no";
  }

  public Page page() {
    Overhead.Result winner = quickestFromJava(Overhead.Style.CALL_BY_CALL);
    BarChart bars = new BarChart();
    for (Overhead.Result result : results) {
      double time = result.timing().nanoseconds();
      bars.add(result.subject().name(), time, Text.decimal(time, 1) + " ns", result.equals(winner));
    }
    return new Page("overhead", conclusion(), List.of(heading() + "."))
        .code(List.of(Snippet.java(algorithm, winner.subject().backend(), 1 << 30)))
        .add(
            Page.section(
                "The time of a call",
                "Shorter is better. The marked bar is the quickest from Java, call by call.",
                bars.draw()))
        .add(ProfileCharts.section(Profile.of(trace)))
        .table(rows())
        .method(
            List.of(
                method(),
                "Each subject runs warmed up in a process of its own. They take turns, and the quickest round counts; the spread is how much longer the median round took."));
  }

  private String heading() {
    return algorithm + " on " + trace.name() + ", " + Text.count(trace.calls()) + " calls";
  }

  private Overhead.Result quickestFromJava(Overhead.Style style) {
    return results.stream()
        .skip(1)
        .filter(result -> result.subject().style() == style)
        .min(Comparator.comparingDouble(result -> result.timing().nanoseconds()))
        .orElseThrow();
  }

  private String conclusion() {
    return "From Java, the quickest call by call is "
        + named(quickestFromJava(Overhead.Style.CALL_BY_CALL))
        + ", and in batches "
        + named(quickestFromJava(Overhead.Style.BATCHES))
        + "; C alone takes "
        + Text.decimal(inC(), 1)
        + " ns.";
  }

  private static String named(Overhead.Result result) {
    return result.subject().name() + " (" + Text.decimal(result.timing().nanoseconds(), 1) + " ns)";
  }

  private static String method() {
    return "Every subject makes the same calls, grouped so that up to "
        + Overhead.BATCH
        + " go in a batch."
        + " The crossing is what a binding adds to C's time. Only allocator is thread-safe; it caches blocks in Java and fills its caches through JNA.";
  }
}
