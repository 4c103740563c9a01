package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Journal.Feature;
import io.heapsmith.internal.lab.fuzz.Journal.Field;
import io.heapsmith.internal.lab.fuzz.Journal.Option;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Worker;
import io.heapsmith.internal.lab.plugin.PlugIn;
import io.heapsmith.internal.lab.plugin.Role;
import io.heapsmith.internal.lab.plugin.SourceLines;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A plug-in, run by the C runner. */
public final class PlugInSubject implements Subject, AutoCloseable {
  private static final int PATIENCE_MS = 2000;
  private static final int SHORT_PATIENCE_MS = 20;

  // The runner ends each scenario long before this.
  private static final Duration REPLY_LIMIT = Duration.ofMinutes(5);

  private static final long SIGABRT = 6;
  private static final Map<Long, String> SIGNALS =
      Map.of(
          4L, "SIGILL", 5L, "SIGTRAP", 7L, "SIGBUS", 8L, "SIGFPE", 9L, "SIGKILL", 11L, "SIGSEGV");

  final PlugIn plugIn;
  final Journal journal;
  final boolean hangsAtOnce;
  private final Worker runner;
  private final SourceLines lines = new SourceLines();
  private final Set<Option> options = EnumSet.noneOf(Option.class);
  private final boolean canZero;

  /** Refuses a library that cannot be loaded. */
  public PlugInSubject(Lab lab, PlugIn plugIn) throws IOException {
    this.plugIn = plugIn;
    Path file = Files.createTempDirectory(lab.scratch(""), "fuzz").resolve("journal");
    journal = new Journal(file);
    runner =
        lab.startPlugIn(plugIn.request().toString(), "fuzz", plugIn.library(), file.toString());
    try {
      Observation first = execute(new Scenario(Judge.ROOMY_HEAP, List.of()), false);
      hangsAtOnce =
          first
              .stop
              .filter(stop -> stop.call() < 0 && stop.kind().equals(Finding.HANG))
              .isPresent();
    } catch (BadInputException e) {
      runner.close();
      throw e;
    }
    canZero = journal.has(Feature.HAS_CALLOC);
  }

  @Override
  public boolean canZero() {
    return canZero;
  }

  @Override
  public void leaveOut(Omission calls) {
    if (calls == Omission.CHECKER) options.add(Option.WITHOUT_CHECKER);
    if (calls == Omission.DESTROYING) options.add(Option.WITHOUT_DESTROY);
  }

  @Override
  public Observation execute(Scenario scenario, boolean patient) {
    journal.write(scenario, options);
    return run(scenario, patient);
  }

  Observation execute(Scenario scenario, Set<Option> instead) {
    journal.write(scenario, instead);
    return run(scenario, true);
  }

  /** Runs the scenario that is in the journal. */
  Observation run(Scenario scenario, boolean patient) {
    try {
      runner.ask("run " + (patient ? PATIENCE_MS : SHORT_PATIENCE_MS), REPLY_LIMIT);
    } catch (Worker.FaultException | TimeoutException e) {
      throw new BadInputException("the process that watches the plug-in stopped answering", e);
    }
    return new Observation(
        journal.results(scenario.calls().size()),
        Optional.ofNullable(stopIn(scenario)),
        new Observation.Habits(
            journal.has(Feature.HAS_REALLOC) || journal.get(Field.AT) == Journal.AT_LOAD,
            journal.has(Feature.HAS_OWN_MEMORY),
            plugIn.mayBeSmall(),
            journal.get(Field.ALIGNMENT) == 8 ? 8 : 16),
        notesOnChecker());
  }

  /** Where the last run ended, innermost first; empty if that was not in the allocator. */
  List<SourceLines.Frame> frames() {
    return lines.framesOf(journal.get(Journal.Text.STACK));
  }

  private List<Finding> notesOnChecker() {
    List<Finding> notes = new ArrayList<>();
    String checker = plugIn.nameOf(Role.CHECK);
    if (journal.has(Feature.CHECKER_FAILS_NEW_HEAP))
      notes.add(new Finding("heap checker not used", checker + " rejects even a new heap", -1));
    int at = (int) journal.get(Field.CHECKER_SPOKE_AT);
    if (at >= 0) {
      String said = journal.get(Journal.Text.CHECKER_SAID).strip().lines().findFirst().orElse("");
      notes.add(
          new Finding(
              "heap checker prints",
              checker + ", which is silent on a new heap, printed \"" + said + "\"",
              at));
    }
    return notes;
  }

  private @Nullable Finding stopIn(Scenario scenario) {
    long at = journal.get(Field.AT);
    int count = scenario.calls().size();
    Journal.Ending ending = journal.ending().orElse(null);
    if (at < Journal.AT_LOAD || at > count || ending == null)
      return new Finding("wild write", "it wrote over the tester's own memory", count);
    boolean inChecker = journal.get(Field.CHECKING) != 0;
    String actor = inChecker ? plugIn.nameOf(Role.CHECK) : actorAt(scenario, (int) at);
    Finding found = findingOf(ending, actor, (int) Math.max(at, -1), scenario.heap());
    if (found == null) return null;
    // A hang stays one, so that it is not shrunk with full patience.
    String kind = inChecker && !found.kind().equals(Finding.HANG) ? Finding.CHECKER : found.kind();
    String site =
        ending == Journal.Ending.HUNG
            ? ""
            : frames().stream().findFirst().map(SourceLines.Frame::function).orElse("");
    return new Finding(kind, found.sentence(), found.call(), site);
  }

  private @Nullable Finding findingOf(Journal.Ending ending, String actor, int call, int heap) {
    long value = journal.get(Field.VALUE);
    return switch (ending) {
      case UNFINISHED, FINISHED -> null;
      case CHANGED -> Finding.changed(value, call);
      case LOST -> Finding.lost(value, call);
      case UNUSABLE -> Finding.unusable(value, call);
      case NOT_ZEROED ->
          new Finding("calloc does not zero", "block " + value + " has bytes that are not 0", call);
      case PAST_BREAK ->
          new Finding(
              "block past the heap's end",
              "block " + value + " ends beyond what mem_sbrk gave",
              call);
      case CHECK_FAILED ->
          new Finding(
              Finding.CHECKER, plugIn.nameOf(Role.CHECK) + " says that the heap is damaged", call);
      case READ_OUTSIDE ->
          new Finding("read outside the region", actor + " read " + place(value, heap), call);
      case WROTE_OUTSIDE ->
          new Finding("write outside the region", actor + " wrote " + place(value, heap), call);
      case CREATE_REFUSED ->
          new Finding(
              Finding.FAILS_WHEN_NEW,
              actor
                  + (actor.equals(Role.INIT.plugInName) ? " returned NULL" : " failed")
                  + " for a region of "
                  + heap
                  + " bytes",
              call);
      case CRASHED ->
          value == SIGABRT
              ? new Finding(
                  "abort",
                  actor + " aborted, as a failed assert or a check inside malloc does",
                  call)
              : new Finding(
                  "crash",
                  actor + " crashed with " + SIGNALS.getOrDefault(value, "signal " + value),
                  call);
      case EXITED -> new Finding("exit", actor + " ended the process with status " + value, call);
      case HUNG ->
          new Finding(
              Finding.HANG,
              actor + " did not return within " + PATIENCE_MS / 1000 + " seconds",
              call);
    };
  }

  private String actorAt(Scenario scenario, int at) {
    if (at == Journal.AT_LOAD) return "the library's start-up code";
    if (at < 0) return plugIn.nameOf(Role.INIT);
    if (at == scenario.calls().size()) return plugIn.nameOf(Role.DESTROY);
    return plugIn.nameOf(
        switch (scenario.calls().get(at).kind()) {
          case ALLOCATE -> Role.MALLOC;
          case REALLOCATE -> Role.REALLOC;
          case ALLOCATE_ZEROED -> Role.CALLOC;
          default -> Role.FREE;
        });
  }

  private static String place(long offset, int heap) {
    return offset < 0
        ? "before the region's start, at offset " + offset
        : "past the end of the region's " + heap + " bytes, at offset " + offset;
  }

  @Override
  public void close() {
    runner.close();
  }
}
