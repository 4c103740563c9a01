package io.heapsmith.internal.lab.record;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Launch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * One run of a command under the recorder.
 *
 * @param status the command's exit status, or 128 plus the signal that ended it
 * @param failed whether there is no trace because the recorder could not do its work
 * @param traces the named file first, then the others, longest first
 */
public record Recording(int status, boolean failed, List<Saved> traces) {
  /** A trace on the disk. */
  public record Saved(Path file, String program, long calls) {}

  /** Runs the command to its end, and saves a trace of each process that made a call. */
  public static Recording of(List<String> command, Path output, Consumer<String> warnings)
      throws IOException {
    Destination destination = new Destination(output);
    try (Signals signals = new Signals();
        Scratch scratch = new Scratch()) {
      Program program = new Program(new Command(command), new Launch(scratch.extract(Launch.FILE)));
      Process process = program.start(scratch.extract(Scratch.RECORDER));
      signals.relayTo(process);
      int status = process.onExit().join().exitValue();

      List<EventLog> logs = scratch.logs();
      List<Saved> traces = save(logs, process.pid(), destination);
      boolean whole = logs.stream().allMatch(log -> log.problem().isEmpty());
      if (logs.isEmpty()) {
        warnings.accept("nothing was recorded: " + program.whyNotRecorded());
      } else if (logs.stream().noneMatch(log -> log.pid() == process.pid())) {
        warnings.accept("only child processes were recorded: " + program.whyNotRecorded());
      } else if (traces.isEmpty() && whole) {
        warnings.accept("nothing was recorded: " + program.whyNoCalls());
      } else {
        program
            .obstacleInArguments()
            .ifPresent(
                obstacle -> warnings.accept("the trace may be only a wrapper's: " + obstacle));
      }
      warnOfGaps(logs, warnings);
      return new Recording(status, logs.isEmpty() || (traces.isEmpty() && !whole), traces);
    }
  }

  /**
   * The named file gets the last program that the command's own process ran, which looks through
   * wrappers that end in an exec. If that made no calls, it gets the longest trace.
   */
  private static List<Saved> save(List<EventLog> logs, long pid, Destination destination) {
    EventLog own = logs.stream().filter(log -> log.pid() == pid).reduce((a, b) -> b).orElse(null);
    Comparator<EventLog> order =
        Comparator.comparing((EventLog log) -> log.equals(own))
            .thenComparingLong(EventLog::events)
            .reversed();
    List<Saved> traces = new ArrayList<>();
    for (EventLog log : logs.stream().filter(log -> log.events() > 0).sorted(order).toList()) {
      Saved trace = traces.isEmpty() ? destination.saveAsMain(log) : destination.saveBeside(log);
      if (trace.calls() > 0) traces.add(trace);
    }
    return traces;
  }

  private static void warnOfGaps(List<EventLog> logs, Consumer<String> warnings) {
    warnOnce(
        logs,
        log -> !log.problem().isEmpty(),
        log -> "recording stopped early: " + log.problem(),
        warnings);
    warnOnce(
        logs,
        log -> ProcessHandle.of(log.pid()).isPresent(),
        log -> "still running when the command ended, so later calls are missing",
        warnings);
  }

  private static void warnOnce(
      List<EventLog> logs,
      Predicate<EventLog> applies,
      Function<EventLog, String> gap,
      Consumer<String> warnings) {
    List<EventLog> affected = logs.stream().filter(applies).toList();
    if (affected.isEmpty()) return;
    EventLog latest = affected.get(affected.size() - 1);
    long others = affected.stream().map(EventLog::pid).distinct().count() - 1;
    warnings.accept(
        latest.describe() + (others > 0 ? " and " + others + " more: " : ": ") + gap.apply(latest));
  }
}
