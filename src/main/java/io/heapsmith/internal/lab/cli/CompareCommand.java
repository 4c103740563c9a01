package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Heap;
import io.heapsmith.internal.lab.cli.Converters.BackendName;
import io.heapsmith.internal.lab.measure.Comparison;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.History;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Measurement;
import io.heapsmith.internal.lab.measure.PeerFinder;
import io.heapsmith.internal.lab.measure.SmallestHeap;
import io.heapsmith.internal.lab.plugin.Build;
import io.heapsmith.internal.lab.plugin.PlugIn;
import io.heapsmith.internal.lab.plugin.Purpose;
import io.heapsmith.internal.lab.plugin.Role;
import io.heapsmith.internal.lab.report.ComparePage;
import io.heapsmith.internal.lab.report.CompareResults;
import io.heapsmith.internal.lab.report.Format;
import io.heapsmith.internal.lab.report.Page;
import io.heapsmith.internal.lab.report.RacePage;
import io.heapsmith.internal.lab.report.RaceResults;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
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
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.Spec;

@Command(
    name = "compare",
    description = "Ranks allocators by speed and memory, on traces or under a command.",
    customSynopsis = {
      "heapsmith compare [OPTIONS] [FILE|WORKLOAD...]",
      "       heapsmith compare [--load='COMMAND'] [--idle=SECONDS] [--score=REGEX]",
      "                         [OPTIONS] -- COMMAND..."
    },
    footer = {
      "",
      "Example: heapsmith compare -- ./app --its --arguments",
      "         heapsmith compare --load ./client --idle 5 -- ./server",
      "         heapsmith compare app.rep --min-heap --report app.html"
    })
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
          "Trace files, folders of them, - for standard input, or the names of experiments (default: four real programs' traces).")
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
      description = "Any of c, java, jna, jni, ffm (default: c, java, jna).")
  Set<BackendName> backends = new LinkedHashSet<>();

  @Option(
      names = "--plugin",
      paramLabel = "PATH",
      description =
          "Also measure an allocator of your own: a library, a folder, or C or C++ files joined by commas. May be repeated.")
  Set<String> plugIns = new LinkedHashSet<>();

  @Mixin PlugInOptions plugInOptions = new PlugInOptions();

  @Option(
      names = "--no-peers",
      description =
          "Leave out the mallocs: glibc, mimalloc, jemalloc, tcmalloc, snmalloc and ours.")
  boolean noPeers;

  @Mixin RaceOption race = new RaceOption();

  @Mixin WorkloadOptions workloads = new WorkloadOptions();

  @Option(
      names = "--time-limit",
      paramLabel = "SECONDS",
      description =
          "Stop a run that takes longer (default: 10, more for long traces, and none for a command).")
  @Nullable Duration timeLimit;

  @Option(
      names = "--min-heap",
      description =
          "Also find the smallest heap in which each algorithm and plug-in meets every request.")
  boolean minHeap;

  @Mixin ReportOption report = new ReportOption();

  @Option(names = "--each", description = "Also print a table for each workload.")
  boolean each;

  @Option(names = "--format", paramLabel = "FORMAT", description = "table, json or csv.")
  Format format = Format.TABLE;

  @Override
  public Integer call() throws IOException {
    ParseResult parsed = requireNonNull(spec).commandLine().getParseResult();
    return race.applies(parsed, arguments) ? compareOnCommand(parsed) : compareOnTraces();
  }

  private int compareOnCommand(ParseResult parsed) throws IOException {
    try (Terminal terminal = new Terminal(requireNonNull(spec))) {
      RaceResults results = race.race(parsed, arguments, timeLimit, terminal);
      terminal.print(format.print(results));
      report.write(() -> RacePage.of(results));
      return RaceOption.statusOf(results);
    }
  }

  private int compareOnTraces() throws IOException {
    if (backends.isEmpty())
      backends.addAll(List.of(BackendName.C, BackendName.JAVA, BackendName.JNA));
    try (Terminal terminal = new Terminal(requireNonNull(spec));
        Lab lab = new Lab()) {
      List<Entrant> builtPlugIns = buildPlugIns(lab, terminal);
      List<Trace> traces = readTraces(terminal);
      List<Entrant> entrants = new ArrayList<>();
      for (Algorithm algorithm : chosenAlgorithms(traces, terminal))
        backends.forEach(backend -> entrants.add(backend.entrant(algorithm)));
      entrants.addAll(builtPlugIns);
      if (backends.contains(BackendName.C) && !noPeers)
        entrants.addAll(installedPeers(lab, terminal));
      return compare(new Comparison(lab, terminal, timeLimit), traces, entrants, terminal);
    }
  }

  private List<Trace> readTraces(Terminal terminal) throws IOException {
    try {
      return new Inputs(workloads, terminal::warn).readAll(arguments);
    } catch (BadInputException e) {
      throw RaceOption.withAdvice(e, arguments);
    }
  }

  private int compare(
      Comparison comparison, List<Trace> traces, List<Entrant> entrants, Terminal terminal)
      throws IOException {
    long allocators = entrants.stream().map(Entrant::inC).distinct().count();
    long extraSteps = (minHeap ? allocators : 0) + (report.isWanted() ? allocators : 0);
    terminal.expect(traces.size() * (Comparison.stepsFor(entrants.size()) + extraSteps));
    List<Measurement> measurements = new ArrayList<>();
    Map<String, Map<String, SmallestHeap>> smallestHeaps = new HashMap<>();
    List<History> histories = new ArrayList<>();
    for (Trace trace : traces) {
      if (trace.calls() < FEWEST_CALLS_TO_TIME)
        terminal.warn(trace.name() + " has too few calls for its times to mean much");
      List<Measurement> runs = comparison.run(trace, heapFor(trace), entrants);
      measurements.addAll(runs);
      if (minHeap) smallestHeaps.put(trace.name(), comparison.smallestHeaps(trace, runs));
      if (report.isWanted() && histories.size() < Page.MOST_WORKLOADS_DRAWN)
        histories.add(comparison.history(trace, heapFor(trace), runs));
    }
    CompareResults results = new CompareResults(measurements, smallestHeaps, each);
    terminal.print(format.print(results));
    report.write(() -> ComparePage.of(results, histories));
    return measurements.stream().anyMatch(run -> run.status() == Measurement.Status.FAULTY)
        ? Main.FAULTY
        : Main.DONE;
  }

  // Results are told apart by name, and two folders may hold libraries of one name.
  private List<Entrant> buildPlugIns(Lab lab, Terminal terminal) throws IOException {
    if (plugIns.isEmpty() && plugInOptions.areGiven())
      throw new BadInputException("--cflags and --functions are for --plugin");
    for (String argument : arguments) {
      if (Build.isSource(argument))
        throw new BadInputException(
            argument + ": is source, not a trace; give an allocator's files as --plugin a.c,b.c");
    }
    Set<String> taken = new HashSet<>();
    Stream.of(Algorithm.values()).forEach(algorithm -> taken.add(algorithm.toString()));
    Entrant.Peer.ALL.forEach(peer -> taken.add(peer.name()));
    List<Entrant> named = new ArrayList<>();
    for (String word : plugIns) {
      PlugIn plugIn = plugInOptions.build(List.of(word), Purpose.MEASURING, lab, terminal);
      named.add(
          new Entrant.PlugIn(
              Inputs.distinct(plugIn.name(), taken),
              plugIn.library().toAbsolutePath(),
              styleOf(plugIn),
              plugInOptions.fuzzCommand(plugIn)));
    }
    return named;
  }

  private static Entrant.PlugIn.Style styleOf(PlugIn plugIn) {
    if (plugIn.hasOwnMemory()) return Entrant.PlugIn.Style.OWN_MEMORY;
    return plugIn.nameOf(Role.MALLOC).equals(Role.MALLOC.plugInName)
        ? Entrant.PlugIn.Style.PLUG_IN_FUNCTIONS
        : Entrant.PlugIn.Style.OTHER_FIXED_HEAP;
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
      } else {
        terminal.warn("leaving out compact, whose calls are linear; name it with --algorithm");
      }
    }
    return chosen;
  }

  private List<Entrant.Peer> installedPeers(Lab lab, Terminal terminal) throws IOException {
    List<Entrant.Peer> peers = new PeerFinder(lab).installed(terminal::warn);
    if (workloads.heap != null) terminal.warn("--heap does not limit the peers");
    return peers;
  }
}
