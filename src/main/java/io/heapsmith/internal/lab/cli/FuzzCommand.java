package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.binding.CApi;
import io.heapsmith.internal.binding.JnaEngine;
import io.heapsmith.internal.lab.fuzz.Budget;
import io.heapsmith.internal.lab.fuzz.Differential;
import io.heapsmith.internal.lab.fuzz.EnginePair;
import io.heapsmith.internal.lab.fuzz.Examination;
import io.heapsmith.internal.lab.fuzz.Failure;
import io.heapsmith.internal.lab.fuzz.Fault;
import io.heapsmith.internal.lab.fuzz.Generator;
import io.heapsmith.internal.lab.fuzz.Generator.Repertoire;
import io.heapsmith.internal.lab.fuzz.PlugInSubject;
import io.heapsmith.internal.lab.fuzz.Reproducer;
import io.heapsmith.internal.lab.fuzz.Scenario;
import io.heapsmith.internal.lab.fuzz.Search;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.plugin.PlugIn;
import io.heapsmith.internal.lab.plugin.Purpose;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "fuzz",
    description =
        "Searches for the fewest calls that break an allocator: a plug-in, or ours in C against their Java twins and a model.",
    footer = {"", "Example: heapsmith fuzz --plugin mm.c"})
final class FuzzCommand implements Callable<Integer> {
  private static final Duration DEFAULT_TIME = Duration.ofSeconds(10);
  private static final int MOST_FAULTS = 10;

  @Spec @Nullable CommandSpec spec;

  @Option(
      names = "--algorithm",
      paramLabel = "A",
      split = ",",
      description = "Any of ${COMPLETION-CANDIDATES} (default: all).")
  List<Algorithm> algorithms = new ArrayList<>();

  @Option(
      names = "--plugin",
      paramLabel = "PATH",
      arity = "1..*",
      description = "Check your own allocator instead: a library, C or C++ files, or a folder.")
  List<String> plugin = new ArrayList<>();

  @Mixin PlugInOptions plugInOptions = new PlugInOptions();

  @Option(names = "--seed", paramLabel = "N", description = "Chooses the calls (default: 1).")
  long seed = 1;

  @Option(names = "--ops", paramLabel = "N", description = "Stop after N calls in all.")
  @Nullable Long ops;

  @Option(
      names = "--time",
      paramLabel = "SECONDS",
      description = "Stop after this long (default: 10, unless --ops is given).")
  @Nullable Duration time;

  @Option(
      names = "--heap",
      paramLabel = "SIZE",
      converter = Converters.Bytes.class,
      description = "Give the plug-in only regions of this size (default: 64K to 4M).")
  @Nullable Long heap;

  @Option(names = "--strict", description = "Fail the plug-in for a note too.")
  boolean strict;

  @Option(
      names = "--bad-frees",
      description = "Give the plug-in double and interior frees, which it must ignore.")
  boolean badFrees;

  @Option(
      names = "--replay",
      paramLabel = "FILE",
      description = "Make only the calls of a saved reproducer.")
  @Nullable Path replay;

  @Option(
      names = "--save-in",
      paramLabel = "FOLDER",
      description = "Where reproducers go (default: the current folder).")
  Path folder = Path.of("");

  @Option(
      names = "--save-c",
      description = "Also save each of a plug-in's faults as a C program, for gdb.")
  boolean savesPrograms;

  @Override
  public Integer call() throws IOException {
    checkOptions();
    try (Terminal terminal = new Terminal(requireNonNull(spec))) {
      FuzzReport report = new FuzzReport(terminal, folder);
      Reproducer reproducer = replay != null ? Reproducer.read(replay) : null;
      if (!plugin.isEmpty()) checkPlugIn(reproducer, report, terminal);
      else if (reproducer != null) replayOnBuiltIns(reproducer, report);
      else searchBuiltIns(report);
      return report.verdict();
    }
  }

  private void checkOptions() {
    refuseIf(CApi.problem() != null, "cannot fuzz: " + CApi.problem());
    refuseIf(ops != null && ops < 1, "--ops must be above 0, not " + ops);
    refuseIf(
        heap != null && (heap < 1 || heap > Examination.LARGEST_HEAP),
        "--heap must be from 1 byte to 64M, not " + heap);
    refuseIf(!plugin.isEmpty() && !algorithms.isEmpty(), "give --plugin or --algorithm, not both");
    refuseIf(
        plugin.isEmpty() && (savesPrograms || plugInOptions.areGiven()),
        "--cflags, --functions and --save-c are for --plugin");
    refuseIf(
        plugin.isEmpty() && heap != null,
        "--heap is for --plugin; the built-in algorithms get heaps of every size");
    refuseIf(
        replay != null && (ops != null || time != null || heap != null),
        "a reproducer has its own calls and heap; leave out --ops, --time and --heap");
    refuseIf(!Files.isDirectory(folder), folder + ": no such folder");
  }

  private static void refuseIf(boolean wrong, String cause) {
    if (wrong) throw new BadInputException(cause);
  }

  private Budget budget() {
    return new Budget(
        ops != null ? ops : Budget.ANY_CALLS,
        time != null ? time : ops != null ? Budget.ANY_TIME : DEFAULT_TIME);
  }

  private void checkPlugIn(@Nullable Reproducer reproducer, FuzzReport report, Terminal terminal)
      throws IOException {
    if (reproducer != null) Examination.requireCommonCalls(reproducer.scenario());
    try (Lab lab = new Lab()) {
      PlugIn plugIn = plugInOptions.build(plugin, Purpose.DEBUGGING, lab, terminal);
      try (PlugInSubject subject = new PlugInSubject(lab, plugIn)) {
        FuzzPlugIn faults = new FuzzPlugIn(plugIn, subject, report, savesPrograms);
        String name = plugIn.request().toString();
        if (reproducer != null) {
          Optional<Failure> outcome =
              Examination.replay(subject, reproducer.scenario(), strict, report::note);
          report.replayed(name, outcome.isPresent());
          outcome.ifPresent(faults::showReplayed);
        } else {
          faults.show(
              examine(subject, name, report),
              plugInOptions.fuzzCommand(plugIn) + (strict ? " --strict" : ""));
        }
      }
    }
  }

  private List<Fault> examine(PlugInSubject subject, String name, FuzzReport report) {
    Examination examination =
        new Examination(subject, heap != null ? heap.intValue() : null, strict);
    Generator generator =
        new Generator(seed, badFrees ? Repertoire.PLUG_IN_WITH_BAD_FREES : Repertoire.PLUG_IN);
    Examination.Result result =
        examination.run(generator, budget(), MOST_FAULTS, report::mark, report.progressOf(name));
    report.searched(
        "random calls, seed " + seed, result.calls(), result.time(), result.searchFailed());
    examination.notes().forEach(report::note);
    return result.faults();
  }

  private void searchBuiltIns(FuzzReport report) {
    List<Algorithm> chosen =
        algorithms.isEmpty()
            ? List.of(Algorithm.values())
            : algorithms.stream().distinct().toList();
    report.line("C against its Java twin and the model, seed " + seed);
    for (int i = 0; i < chosen.size(); i++) {
      Algorithm algorithm = chosen.get(i);
      Search search =
          Search.of(
              differential(algorithm),
              new Generator(seed, Repertoire.EVERYTHING),
              budget().share(i, chosen.size()),
              report.progressOf(algorithm.toString()));
      report.searched(
          algorithm.toString(), search.calls(), search.time(), search.failure().isPresent());
      search.failure().ifPresent(failure -> report.found(algorithm, failure));
    }
  }

  private void replayOnBuiltIns(Reproducer reproducer, FuzzReport report) {
    Algorithm named = reproducer.algorithm();
    List<Algorithm> chosen = algorithms.isEmpty() && named != null ? List.of(named) : algorithms;
    Scenario scenario = reproducer.scenario();
    refuseIf(chosen.isEmpty(), replay + " names no algorithm; add --plugin or --algorithm");
    refuseIf(
        scenario.heap() > Differential.LARGEST_HEAP,
        replay + ": the built-in algorithms are fuzzed on heaps of up to 4 MiB");
    chosen.forEach(algorithm -> WorkloadOptions.requireRoom(algorithm, scenario.heap()));
    for (Algorithm algorithm : chosen) {
      Optional<Failure> outcome =
          differential(algorithm).run(scenario).map(finding -> new Failure(scenario, finding));
      report.replayed(algorithm.toString(), outcome.isPresent());
      outcome.ifPresent(failure -> report.explain(failure, List.of()));
    }
  }

  private static Differential differential(Algorithm algorithm) {
    return new Differential(algorithm, JnaEngine::new, EnginePair.TWINS);
  }
}
