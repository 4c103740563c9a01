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
          "Processor time and memory are of the command and all processes that it starts. A page that they share counts once. The table is in seconds and bytes.",
          "Each figure is a median. Its spread is half the range in which the true median lies: with up to seven runs, half the range of them all.",
          "One malloc beats another only if those ranges do not meet, and the gap between the medians is wider than either range, and is at least 2 % and 2 ms or 512 KiB.",
          "There is no difference if the ranges show that speed differs by at most 5 %, and kept memory by at most 10 % or 4 MiB. Anything else is too noisy to tell.");

  private RacePage() {}

  public static Page of(RaceResults results) {
    RaceAdvice advice = new RaceAdvice(results.verdict());
    Page page =
        new Page("compare -- " + results.plan().command(), advice.headline(), advice.details())
            .code(results.snippets());
    if (!advice.sentences().isEmpty())
      page.paragraph(List.of(RaceAdvice.RULE)).paragraph(advice.sentences());
    page.notes(results.notes());
    for (List<String> block : results.lastLines())
      page.code(
          List.of(new Snippet(block.get(0), String.join("\n", block.subList(1, block.size())))));
    new CurveCharts(results.all()).section().ifPresent(page::add);
    for (Quantity quantity : results.quantities()) page.add(chart(results, quantity));
    List<String> method = new ArrayList<>(METHOD);
    String load = results.plan().load();
    if (load != null)
      method.add("Wall time is that of the load, which ran on the system's malloc: " + load);
    method.addAll(results.settings());
    return page.table(results.rows().stream().map(RacePage::shortened).toList()).method(method);
  }

  private static Tag chart(RaceResults results, Quantity quantity) {
    BarChart chart = new BarChart();
    for (Series series : results.all()) {
      Optional<Sample> sample = quantity.of(series);
      chart.add(
          RaceResults.labelOf(series),
          sample.map(Sample::median).orElse(Double.NaN),
          sample.map(Sample::values).orElse(List.of()),
          sample.map(quantity::show).orElse(series.isRanked() ? "-" : RaceResults.statusOf(series)),
          results.verdict().wins(series, quantity));
    }
    return Page.section(
        Character.toUpperCase(quantity.label.charAt(0)) + quantity.label.substring(1),
        quantity == results.verdict().speed()
            ? "A bar is the median, and each tick is one run. Only a clear winner is marked."
            : "",
        chart.draw());
  }

  // The heading and the charts show the rest.
  private static Map<String, @Nullable Object> shortened(Map<String, @Nullable Object> row) {
    Stream.of(
            "workload",
            "fastest",
            "most_frugal",
            "recommended",
            "settings",
            "verdict",
            "runs_needed")
        .forEach(row::remove);
    row.keySet().removeIf(key -> key.matches(".*_(min|max|spread)"));
    return row;
  }
}
