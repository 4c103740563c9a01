package io.heapsmith.internal.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Heap;
import io.heapsmith.internal.cli.Converters.BackendName;
import io.heapsmith.internal.measure.Comparison;
import io.heapsmith.internal.measure.Entrant;
import io.heapsmith.internal.measure.Lab;
import io.heapsmith.internal.measure.Measurement;
import io.heapsmith.internal.report.CompareResults;
import io.heapsmith.internal.report.Format;
import io.heapsmith.internal.trace.Trace;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "compare",
    description = "Ranks allocators by speed and memory on traces and workloads.",
    footer = {"", "Example: heapsmith compare app.rep --algorithm hybrid,tlsf --backend c"})
final class CompareCommand implements Callable<Integer> {
  /** Untouched pages cost nothing, so the default is far more than most traces need. */
  private static final long DEFAULT_HEAP = 1 << 30;

  /** Above this, compact's linear calls would take most of the run. */
  private static final int MOST_CALLS_FOR_COMPACT = 30_000;

  /** Below this, reading the clock is a large part of a pass. */
  private static final int FEWEST_CALLS_TO_TIME = 100;

  @Spec @Nullable CommandSpec spec;

  @Parameters(
      paramLabel = "FILE|WORKLOAD",
      description =
          "Trace files, folders of them, - for standard input, or the names of experiments (default: three real programs' traces).")
  List<String> arguments = new ArrayList<>();

  @Option(
      names = "--algorithm",
      split = ",",
      paramLabel = "A",
      description =
          "Any of ${COMPLETION-CANDIDATES} (default: all, but compact only on short workloads).")
  Set<Algorithm> algorithms = new LinkedHashSet<>();

  @Option(
      names = "--backend",
      split = ",",
      paramLabel = "B",
      description = "Any of c, java, jna (default: those three).")
  Set<BackendName> backends = new LinkedHashSet<>();

  @Option(names = "--no-peers", description = "Leave out glibc, mimalloc, jemalloc and tcmalloc.")
  boolean noPeers;

  @Mixin WorkloadOptions workloads = new WorkloadOptions();

  @Option(
      names = "--time-limit",
      paramLabel = "SECONDS",
      description = "Stop a run that takes longer (default: 10, and more for long traces).")
  @Nullable Duration timeLimit;

  @Option(names = "--each", description = "Also print a table for each workload.")
  boolean each;

  @Option(names = "--format", paramLabel = "FORMAT", description = "table, json or csv.")
  Format format = Format.TABLE;

  @Override
  public Integer call() throws IOException {
    if (backends.isEmpty())
      backends.addAll(List.of(BackendName.C, BackendName.JAVA, BackendName.JNA));
    try (Terminal terminal = new Terminal(requireNonNull(spec));
        Lab lab = new Lab()) {
      List<Trace> traces = new Inputs(workloads, terminal::warn).readAll(arguments);
      List<Entrant> entrants = new ArrayList<>();
      for (Algorithm algorithm : chosenAlgorithms(traces, terminal))
        backends.forEach(backend -> entrants.add(backend.entrant(algorithm)));
      if (backends.contains(BackendName.C) && !noPeers)
        entrants.addAll(installedPeers(lab, terminal));

      terminal.expect((long) traces.size() * Comparison.stepsFor(entrants.size()));
      Comparison comparison = new Comparison(lab, terminal, timeLimit);
      List<Measurement> measurements = new ArrayList<>();
      for (Trace trace : traces) {
        if (trace.calls() < FEWEST_CALLS_TO_TIME)
          terminal.warn(trace.name() + " has too few calls for its times to mean much");
        measurements.addAll(comparison.run(trace, heapFor(trace), entrants));
      }
      terminal.print(format.print(new CompareResults(measurements, each)));
      return measurements.stream().anyMatch(run -> run.status() == Measurement.Status.FAULTY)
          ? Main.FAULTY
          : Main.DONE;
    }
  }

  private long heapFor(Trace trace) {
    if (workloads.heap != null) return workloads.heap;
    return trace.peakRequested() > DEFAULT_HEAP / 4 ? Heap.MAX_CAPACITY : DEFAULT_HEAP;
  }

  private Collection<Algorithm> chosenAlgorithms(List<Trace> traces, Terminal terminal) {
    long heap = heapFor(traces.get(0));
    algorithms.forEach(algorithm -> WorkloadOptions.requireRoom(algorithm, heap));
    if (!algorithms.isEmpty()) return algorithms;
    WorkloadOptions.requireRoom(Algorithm.COMPACT, heap);
    // A tiny heap has few blocks to walk, however many calls there are.
    boolean small =
        heap < Algorithm.HYBRID.smallestCapacity()
            || traces.stream().allMatch(trace -> trace.calls() <= MOST_CALLS_FOR_COMPACT);
    List<Algorithm> chosen = new ArrayList<>();
    for (Algorithm algorithm : Algorithm.values()) {
      if (heap < algorithm.smallestCapacity()) {
        terminal.warn(WorkloadOptions.tooSmall(algorithm, heap));
      } else if (algorithm != Algorithm.COMPACT || small) {
        chosen.add(algorithm);
      }
    }
    return chosen;
  }

  private List<Entrant> installedPeers(Lab lab, Terminal terminal) throws IOException {
    List<Entrant> peers = new ArrayList<>();
    for (Entrant.Peer peer : Entrant.Peer.ALL) {
      if (lab.isInstalled(peer)) {
        peers.add(peer);
      } else {
        terminal.warn(
            peer.name() + " is not installed; on Debian: apt install " + peer.debianPackage());
      }
    }
    if (workloads.heap != null) terminal.warn("--heap does not limit the peers");
    return peers;
  }
}
