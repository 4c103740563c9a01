package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.cli.Converters.BackendName;
import io.heapsmith.internal.lab.measure.Comparison;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Experiment;
import io.heapsmith.internal.lab.measure.History;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Worker;
import io.heapsmith.internal.lab.report.ExperimentResults;
import io.heapsmith.internal.lab.report.ExperimentsPage;
import io.heapsmith.internal.lab.report.Format;
import io.heapsmith.internal.lab.trace.Trace;
import io.heapsmith.internal.lab.trace.Workload;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "experiments",
    description =
        "Runs the classic allocator experiments on every algorithm that fits their heaps.",
    footer = {"", "Example: heapsmith experiments small-blocks checkerboard --backend java"})
final class ExperimentsCommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  @Parameters(paramLabel = "NAME", description = "Any of ${COMPLETION-CANDIDATES} (default: all).")
  Set<Workload> names = new LinkedHashSet<>();

  @Option(
      names = "--algorithm",
      split = ",",
      paramLabel = "A",
      description = "Any of ${COMPLETION-CANDIDATES} (default: all).")
  Set<Algorithm> algorithms = new LinkedHashSet<>();

  @Option(
      names = "--backend",
      paramLabel = "B",
      description = "c (the default), java for the twins, or a binding.")
  BackendName backend = BackendName.C;

  @Mixin WorkloadOptions workloads = new WorkloadOptions();

  @Mixin ReportOption report = new ReportOption();

  @Option(names = "--format", paramLabel = "FORMAT", description = "table, json or csv.")
  Format format = Format.TABLE;

  @Override
  public Integer call() throws IOException, Worker.FaultException {
    if (names.isEmpty()) names.addAll(List.of(Workload.values()));
    long largest =
        names.stream()
            .flatMap(workload -> heapsFor(workload).stream())
            .max(Long::compare)
            .orElseThrow();
    for (Algorithm algorithm : algorithms.isEmpty() ? Set.of(Algorithm.COMPACT) : algorithms)
      WorkloadOptions.requireRoom(algorithm, largest);
    List<Entrant.BuiltIn> entrants =
        (algorithms.isEmpty() ? Stream.of(Algorithm.values()) : algorithms.stream())
            .map(backend::entrant)
            .toList();

    try (Terminal terminal = new Terminal(requireNonNull(spec));
        Lab lab = new Lab()) {
      terminal.expect(
          entrants.size() * names.stream().mapToLong(workload -> heapsFor(workload).size()).sum());
      List<Experiment.Result> results = new ArrayList<>();
      for (Workload workload : names) {
        for (long heap : heapsFor(workload)) {
          Trace trace = workloads.generate(workload, heap);
          for (Entrant.BuiltIn entrant : entrants) {
            terminal.step(workload + ": " + entrant.name());
            if (heap >= entrant.algorithm().smallestCapacity()) {
              results.add(Experiment.run(lab, workload, trace, heap, entrant));
            } else if (workloads.heap != null) {
              terminal.warn(WorkloadOptions.tooSmall(entrant.algorithm(), heap));
            }
          }
        }
      }
      ExperimentResults found = new ExperimentResults(results, entrants.get(0).backendName());
      terminal.print(format.print(found));
      Map<Workload, History> histories =
          report.isWanted() ? histories(lab, terminal, results) : Map.of();
      report.write(() -> ExperimentsPage.of(found, histories));
      return Main.DONE;
    }
  }

  /** Follows each experiment in its largest heap. */
  private Map<Workload, History> histories(
      Lab lab, Terminal terminal, List<Experiment.Result> results) throws IOException {
    terminal.expect(results.size());
    Map<Workload, History> histories = new EnumMap<>(Workload.class);
    for (Workload workload : names) {
      long heap = Collections.max(heapsFor(workload));
      List<Entrant.BuiltIn> finishers =
          results.stream()
              .filter(
                  result ->
                      result.workload() == workload && result.heap() == heap && !result.stopped())
              .map(result -> new Entrant.BuiltIn(result.algorithm(), null))
              .toList();
      Trace trace = workloads.generate(workload, heap);
      histories.put(
          workload, History.of(lab, terminal, trace, heap, finishers, Comparison.limitFor(trace)));
    }
    return histories;
  }

  private List<Long> heapsFor(Workload workload) {
    return workloads.heap != null ? List.of(workloads.heap) : workload.heaps();
  }
}
