package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The report of {@code compare} on a command. */
public final class RacePage {
  private static final List<String> METHOD =
      List.of(
          "After one run to warm the disk's cache, the mallocs take turns, and each round starts with the next one. Each is preloaded into the command and into every program that it starts.",
          "Processor time is user and system time, of the command and of the processes that it waited for. Peak memory is the resident memory of the largest of them. The table is in seconds and bytes.",
          "Each figure is a median. Its spread is half the range in which the true median lies: with up to seven runs, half the range of them all.",
          "One malloc beats another only if those ranges do not meet, and the gap between the medians is wider than either range, and is at least 2 % and 2 ms or 512 KiB.");

  private RacePage() {}

  public static Page of(RaceResults results) {
    RaceVerdict verdict = new RaceVerdict(results.all());
    List<String> reasons = new ArrayList<>(verdict.sentences());
    if (!reasons.isEmpty()) reasons.add(RaceVerdict.RULE);
    Page page =
        new Page("compare -- " + results.command(), verdict.headline(), reasons)
            .code(results.snippets())
            .notes(results.notes());
    for (Quantity quantity : Quantity.values()) page.add(chart(results, verdict, quantity));
    return page.table(results.rows().stream().map(RacePage::shortened).toList()).method(METHOD);
  }

  private static Tag chart(RaceResults results, RaceVerdict verdict, Quantity quantity) {
    BarChart chart = new BarChart();
    for (Series series : results.all()) {
      Optional<Sample> sample = quantity.of(series);
      chart.add(
          RaceResults.labelOf(series),
          sample.map(Sample::median).orElse(Double.NaN),
          sample.map(Sample::values).orElse(List.of()),
          sample.map(quantity::show).orElse(RaceResults.statusOf(series)),
          verdict.winner(quantity).equals(Optional.of(series)));
    }
    return Page.section(
        Character.toUpperCase(quantity.label.charAt(0)) + quantity.label.substring(1),
        quantity == Quantity.WALL
            ? "A bar is the median, and each tick is one run. Only a clear winner is marked."
            : "",
        chart.draw());
  }

  // The heading and the charts show the rest.
  private static Map<String, @Nullable Object> shortened(Map<String, @Nullable Object> row) {
    Stream.of("workload", "fastest", "most_frugal", "recommended").forEach(row::remove);
    row.keySet().removeIf(key -> key.endsWith("_min") || key.endsWith("_max"));
    return row;
  }
}
