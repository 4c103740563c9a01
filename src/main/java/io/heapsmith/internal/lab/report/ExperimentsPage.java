package io.heapsmith.internal.lab.report;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.measure.Experiment.Result;
import io.heapsmith.internal.lab.measure.History;
import io.heapsmith.internal.lab.trace.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The report of {@code experiments}. A trial is one experiment in a heap of one size. */
public final class ExperimentsPage {
  private static final List<String> METHOD =
      List.of(
          "Each experiment is seeded, and runs on every algorithm that fits its heap. Its efficiency is defined above its chart.",
          "Requests that are met, requests that are refused and frees are timed apart, less the cost of reading the clock, in the median of seven passes. In tiny heaps those times are rough.",
          "An experiment's speed, memory and heap maps are drawn for its largest heap. Its speed there is the mean of an allocation that is met and a free.");

  private ExperimentsPage() {}

  /** The histories are of each experiment in its largest heap. */
  public static Page of(ExperimentResults results, Map<Workload, History> histories) {
    Map<String, List<Tag>> workloads = new LinkedHashMap<>();
    List<List<Result>> allTrials = new ArrayList<>();
    results
        .byWorkload()
        .forEach(
            (workload, own) -> {
              List<List<Result>> trials = byHeap(own);
              allTrials.addAll(trials);
              List<Tag> sections = new ArrayList<>(List.of(efficiencies(workload, trials)));
              List<FrontierChart.Point> points =
                  points(trials.get(trials.size() - 1), results.backend());
              if (!points.isEmpty()) sections.add(new FrontierChart(points).section("efficiency"));
              if (histories.containsKey(workload))
                sections.addAll(HistorySections.of(histories.get(workload)));
              workloads.put(workload.toString(), sections);
            });
    return conclude(allTrials).workloads(workloads).table(results.rows()).method(METHOD);
  }

  private static List<List<Result>> byHeap(List<Result> results) {
    return List.copyOf(
        results.stream()
            .collect(Collectors.groupingBy(Result::heap, TreeMap::new, Collectors.toList()))
            .values());
  }

  private static List<Result> winnersOf(List<Result> trial) {
    return trial.stream()
        .filter(
            result ->
                !result.stopped()
                    && trial.stream().noneMatch(other -> other.efficiency() > result.efficiency()))
        .toList();
  }

  private static Page conclude(List<List<Result>> trials) {
    Map<Algorithm, List<Result>> wins =
        trials.stream()
            .flatMap(trial -> winnersOf(trial).stream())
            .collect(Collectors.groupingBy(Result::algorithm, TreeMap::new, Collectors.toList()));
    if (wins.isEmpty()) return new Page("experiments", "No algorithm finished in time.", List.of());
    List<Result> most = Collections.max(wins.values(), Comparator.comparing(List::size));
    Algorithm winner = most.get(0).algorithm();
    List<String> reasons =
        new ArrayList<>(
            List.of("A trial is one experiment in one size of heap; a tie counts for each."));
    wins.forEach(
        (algorithm, own) ->
            reasons.add(
                algorithm
                    + " leads in "
                    + own.stream()
                        .map(result -> result.workload().toString())
                        .distinct()
                        .collect(Collectors.joining(", "))
                    + "."));
    if (winner == Algorithm.COMPACT)
      reasons.add(
          "The price is that compact does not align blocks, and its calls take linear time.");
    long heap = most.stream().mapToLong(Result::heap).max().orElseThrow();
    String where =
        trials.size() == 1
            ? most.get(0).workload().toString()
            : most.size() + " of " + trials.size() + " trials";
    return new Page("experiments", winner + " packs blocks best in " + where + ".", reasons)
        .code(List.of(Snippet.java(winner, null, heap), Snippet.c(winner, heap)));
  }

  private static Tag efficiencies(Workload workload, List<List<Result>> trials) {
    Tag charts = Tag.of("div", "halves");
    for (List<Result> trial : trials) {
      BarChart chart = new BarChart();
      for (Result result : trial) {
        chart.add(
            result.algorithm().toString(),
            result.efficiency(),
            result.stopped() ? "stopped" : Text.percent(result.efficiency()),
            winnersOf(trial).contains(result));
      }
      charts.add(
          Tag.of("figure")
              .add(
                  Tag.of("figcaption").text("In a heap of " + Text.bytes(trial.get(0).heap())),
                  chart.draw()));
    }
    return Page.section(
        "Efficiency in " + workload,
        "Here that is " + ExperimentResults.meaning(workload) + ".",
        charts);
  }

  private static List<FrontierChart.Point> points(List<Result> trial, String backend) {
    return trial.stream()
        .map(
            result ->
                new FrontierChart.Point(
                    result.algorithm().toString(),
                    backend,
                    (result.allocateNs() + result.freeNs()) / 2,
                    result.efficiency(),
                    true))
        .filter(point -> point.nanoseconds() > 0)
        .toList();
  }
}
