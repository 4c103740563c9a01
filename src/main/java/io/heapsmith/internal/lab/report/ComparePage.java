package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.History;
import io.heapsmith.internal.lab.measure.Profile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The report of {@code compare}. */
public final class ComparePage {
  private static final List<String> METHOD =
      List.of(
          "A first, untimed pass writes every block in full and checks that it keeps its bytes. Utilisation is the peak of live requested bytes over the peak of memory that the allocator made resident in that pass, its bookkeeping included.",
          "Aged utilisation is the same measure in one more such pass, after the trace has run 15 times on the same heap. Programs run on, so the conclusion goes by it.",
          "Times come from later passes over the parsed trace. Allocators take turns for five rounds, and the fast ones in C for more until their times are steady; the figure is the quickest round, and the spread is how much longer the median took.",
          "Each run in C has a fresh process, and each from Java a warmed-up JVM. Over several workloads, times are geometric means and utilisations are means.",
          "Memory over time and the heap maps come from passes of their own, sampled at 50 even steps and at the peak. Sizes in the table are in bytes.");

  private final CompareResults results;
  private final List<Standing> standings;
  private final Verdict verdict;

  private ComparePage(CompareResults results) {
    this.results = results;
    this.standings = Standing.of(results.measurements());
    this.verdict = new Verdict(standings);
  }

  public static Page of(CompareResults results, List<History> histories) {
    return new ComparePage(results).build(histories);
  }

  private Page build(List<History> histories) {
    Page page = conclusion();
    List<FrontierChart.Point> points = points();
    if (!points.isEmpty()) page.add(new FrontierChart(points).section("aged utilisation"));
    page.notes(results.notes());
    Map<String, List<Tag>> workloads = new LinkedHashMap<>();
    for (History history : histories) {
      List<Tag> sections = new ArrayList<>(HistorySections.of(history));
      if (!results.smallestHeaps().isEmpty()) sections.add(0, smallestHeaps(history.profile()));
      workloads.put(history.profile().name(), sections);
    }
    List<String> method = new ArrayList<>(METHOD);
    if (histories.size() < results.jobs().size())
      method.add(
          "Only the first "
              + histories.size()
              + " workloads are drawn one by one; the conclusion and the table cover all.");
    return page.workloads(workloads).table(results.rowsToRead()).method(method);
  }

  private Page conclusion() {
    Advice advice = new Advice(results);
    List<List<String>> paragraphs = advice.paragraphs();
    if (paragraphs.isEmpty()) return new Page("compare", verdict.sentences().get(0), List.of());
    List<String> first = paragraphs.get(0);
    Page page = new Page("compare", first.get(0), first.subList(1, first.size()));
    paragraphs.subList(1, paragraphs.size()).forEach(page::paragraph);
    return page.code(advice.snippets())
        .paragraph(List.of(Verdict.RULE))
        .paragraph(verdict.sentences());
  }

  // Backends leave the same bytes, so a page of measuring must not put a slow one on the frontier.
  private List<FrontierChart.Point> points() {
    Map<String, Double> utilisations = new HashMap<>();
    List<FrontierChart.Point> points = new ArrayList<>();
    for (Standing standing : standings) {
      if (Double.isNaN(standing.aged())) continue;
      Entrant entrant = standing.entrant();
      double utilisation = utilisations.computeIfAbsent(entrant.name(), name -> standing.aged());
      points.add(
          new FrontierChart.Point(
              entrant.name(),
              entrant.backendName(),
              standing.nanoseconds(),
              utilisation,
              standing.isRanked()));
    }
    return points;
  }

  private Tag smallestHeaps(Profile workload) {
    List<Map.Entry<String, Long>> found = new ArrayList<>();
    results
        .smallestHeaps()
        .getOrDefault(workload.name(), Map.of())
        .forEach(
            (name, heap) -> {
              if (heap.bytes() != null) found.add(Map.entry(name, heap.bytes()));
            });
    found.sort(Map.Entry.comparingByValue());
    BarChart chart = new BarChart();
    for (Map.Entry<String, Long> heap : found) {
      long bytes = heap.getValue();
      chart.add(
          heap.getKey(),
          (double) bytes,
          Text.count(bytes) + " B",
          bytes == found.get(0).getValue());
    }
    return Page.section(
        "Smallest heap",
        workload.name()
            + " has "
            + Text.count(workload.peakRequested())
            + " B live at its peak. "
            + CompareResults.SMALLEST_HEAP,
        chart.draw());
  }
}
