package io.heapsmith.internal.lab.measure;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.measure.Measurement.Status;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Measures entrants on a trace: a verifying pass each, then timed rounds that take turns. */
public final class Comparison {
  private static final int ROUNDS = 5;

  // A time that may decide the verdict is taken again until three rounds agree with the quickest.
  private static final int MOST_EXTRA_ROUNDS = 10;
  private static final int ROUNDS_THAT_AGREE = 3;
  private static final double AGREEMENT = 1.04;
  private static final double TOO_SLOW_TO_WIN = 3;

  private static final String RAN_OUT =
      "a new heap met every request, but ran out of room when the trace ran on it again";

  /** A plug-in may refuse a smaller region than this without being faulty. */
  private static final long ROOMY_HEAP = 64 << 20;

  /** Entrants that take turns are all in memory at once, so a huge trace runs a few at a time. */
  private static final long MEMORY_FOR_HEAPS = 4L << 30;

  private final Lab lab;
  private final Progress progress;
  private final @Nullable Duration timeLimit;

  /** With no time limit, each run gets one that suits its trace. */
  public Comparison(Lab lab, Progress progress, @Nullable Duration timeLimit) {
    this.lab = lab;
    this.progress = progress;
    this.timeLimit = timeLimit;
  }

  public static int stepsFor(int entrants) {
    return entrants * (2 + ROUNDS);
  }

  /** Ten seconds, and more for many calls or many bytes to fill. */
  public static Duration limitFor(Trace trace) {
    return Duration.ofMillis(10_000 + trace.calls() / 250 + trace.peakRequested() / 100_000);
  }

  public List<Measurement> run(Trace trace, long heap, List<Entrant> entrants) throws IOException {
    lab.prepare(entrants);
    Path file = lab.share(trace);
    int together =
        (int)
            Math.max(
                1, Math.min(entrants.size(), MEMORY_FOR_HEAPS / (2 * trace.peakRequested() + 1)));
    List<Measurement> measurements = new ArrayList<>();
    for (int from = 0; from < entrants.size(); from += together) {
      List<Run> runs = new ArrayList<>();
      try {
        for (Entrant entrant : entrants.subList(from, Math.min(from + together, entrants.size()))) {
          Run run = new Run(Measurement.Job.of(trace, heap), entrant, limitOn(trace));
          runs.add(run);
          run.attempt(() -> run.verify(file));
        }
        for (int round = 0; round < ROUNDS; round++) {
          for (Run run : runs) run.attempt(run::time);
        }
        for (int round = 0; round < MOST_EXTRA_ROUNDS; round++) {
          for (Run run : unsteadyContenders(runs)) run.attemptUnannounced(run::time);
        }
        for (Run run : runs) run.attempt(() -> run.finishAgeing(runs));
      } finally {
        runs.forEach(Run::finish);
      }
      runs.forEach(run -> measurements.add(run.measurement()));
    }
    return measurements;
  }

  private static List<Run> unsteadyContenders(List<Run> runs) {
    List<Run> inC =
        runs.stream()
            .filter(run -> run.status == Status.OK && run.entrant.equals(run.entrant.inC()))
            .toList();
    double quickest = inC.stream().mapToDouble(Run::quickest).min().orElse(0);
    return inC.stream()
        .filter(
            run -> inC.size() > 1 && run.quickest() < TOO_SLOW_TO_WIN * quickest && !run.isSteady())
        .toList();
  }

  /** By name, for each algorithm and plug-in whose run on the trace finished. */
  public Map<String, SmallestHeap> smallestHeaps(Trace trace, List<Measurement> runs)
      throws IOException {
    Path file = lab.share(trace);
    Map<String, SmallestHeap> found = new LinkedHashMap<>();
    for (Entrant entrant : finishers(runs)) {
      progress.step(trace.name() + ": smallest heap of " + entrant.name());
      if (!(entrant instanceof Entrant.Peer))
        found.put(
            entrant.name(),
            SmallestHeap.find(lab, entrant, file, trace.peakRequested(), limitOn(trace)));
    }
    return found;
  }

  /** Follows each allocator whose run on the trace finished. */
  public History history(Trace trace, long heap, List<Measurement> runs) throws IOException {
    return History.of(lab, progress, trace, heap, finishers(runs), limitOn(trace));
  }

  private static List<Entrant> finishers(List<Measurement> runs) {
    return runs.stream()
        .filter(run -> run.timing() != null)
        .map(run -> run.entrant().inC())
        .distinct()
        .toList();
  }

  private Duration limitOn(Trace trace) {
    return timeLimit != null ? timeLimit : limitFor(trace);
  }

  static String describe(Worker.FaultException fault) {
    return fault.getMessage() + (fault.call >= 0 ? " at call " + (fault.call + 1) : "");
  }

  private interface Step {
    void take() throws IOException, Worker.FaultException, TimeoutException;
  }

  private final class Run {
    private final Measurement.Job job;
    private final Entrant entrant;
    private final Duration limit;
    private final List<Double> rounds = new ArrayList<>();
    private @Nullable Worker worker;
    private Status status = Status.OK;
    private String note = "";
    private Duration spent = Duration.ZERO;
    private long failed;
    private long met;
    private long labHeap;
    private long resident;
    private @Nullable Long agedResident;
    private double utilisation;

    Run(Measurement.Job job, Entrant entrant, Duration limit) {
      this.job = job;
      this.entrant = entrant;
      this.limit = limit;
    }

    void attempt(Step step) throws IOException {
      progress.step(job.name() + ": " + entrant.name() + ", " + entrant.backendName());
      attemptUnannounced(step);
    }

    void attemptUnannounced(Step step) throws IOException {
      if (status != Status.OK) return;
      try {
        step.take();
      } catch (Worker.FaultException e) {
        boolean wantsMore =
            job.heap() < ROOMY_HEAP && describe(e).contains("NULL from allocator_create");
        status = wantsMore ? Status.STOPPED : Status.FAULTY;
        note = describe(e) + (wantsMore ? "; try a larger --heap" : "");
      } catch (TimeoutException e) {
        // Ours and the peers are known to finish in the end; a plug-in may never.
        boolean mayHang = entrant instanceof Entrant.PlugIn;
        status = mayHang ? Status.FAULTY : Status.STOPPED;
        note =
            (mayHang ? "hung, or is very slow: " : "")
                + "stopped after "
                + BigDecimal.valueOf(limit.toMillis(), 3).stripTrailingZeros().toPlainString()
                + " s; see --time-limit";
      }
    }

    private long[] ask(String command) throws Worker.FaultException, TimeoutException {
      long start = System.nanoTime();
      long[] reply = requireNonNull(worker).ask(command, limit);
      spent = spent.plusNanos(System.nanoTime() - start);
      return reply;
    }

    void verify(Path file) throws IOException, Worker.FaultException, TimeoutException {
      worker =
          entrant instanceof Entrant.PlugIn plugIn
              ? plugIn.start(lab, limit)
              : lab.workerFor(entrant);
      worker.ask("load " + job.heap() + " " + file, Lab.START_LIMIT);
      long[] reply = ask("verify");
      if (entrant instanceof Entrant.PlugIn) labHeap = ask("heap-size")[0];
      failed = reply[0];
      met = failed == 0 ? job.peakRequested() : reply[1];
      // A peer can serve a tiny trace from pages that it had before the run.
      resident = Math.max(reply[2], met);
      utilisation = resident == 0 ? 0 : (double) met / resident;
      if (reply[3] != 0
          && !(entrant instanceof Entrant.BuiltIn ours && ours.algorithm() == Algorithm.COMPACT)) {
        note = "gave " + reply[3] + " blocks that are not 16-byte aligned";
        if (!(entrant instanceof Entrant.PlugIn)) status = Status.FAULTY;
      }
    }

    // A slow run that has used up its time keeps the rounds that it has.
    void time() throws Worker.FaultException, TimeoutException {
      if (!rounds.isEmpty() && spent.compareTo(limit) > 0) return;
      long[] reply = timedPasses();
      rounds.add(Math.max(reply[0], 1) / (double) job.calls());
      if (failed == 0) failed = reply[1];
    }

    double quickest() {
      return Collections.min(rounds);
    }

    boolean isSteady() {
      return rounds.stream().filter(time -> time <= AGREEMENT * quickest()).count()
          >= ROUNDS_THAT_AGREE;
    }

    private long[] timedPasses() throws Worker.FaultException, TimeoutException {
      long[] reply = ask("time");
      if (reply[2] != TimedReplay.NOT_YET_AGED) agedResident = Math.max(reply[2], met);
      if (reply[3] != 0 && failed == 0) remark(RAN_OUT);
      return reply;
    }

    // The rounds of a slow run hold too few passes to age its heap. Backends leave the same bytes,
    // so a run from Java takes the figure of a quicker one of its algorithm.
    void finishAgeing(List<Run> others) throws Worker.FaultException, TimeoutException {
      boolean fromJava = !entrant.equals(entrant.inC());
      for (Run other : others) {
        if (fromJava && agedResident == null && other.entrant.inC().equals(entrant.inC()))
          agedResident = other.agedResident;
      }
      while (agedResident == null && spent.compareTo(limit) <= 0) timedPasses();
      if (agedResident == null) remark("too slow to be aged within --time-limit");
    }

    private void remark(String remark) {
      if (!note.contains(remark)) note += (note.isEmpty() ? "" : "; ") + remark;
    }

    void finish() {
      if (worker != null) lab.giveBack(worker);
    }

    Measurement measurement() {
      Timing timing = status == Status.OK ? Timing.of(rounds) : null;
      Status ending = status == Status.OK && failed > 0 ? Status.FAILED_REQUESTS : status;
      return new Measurement(
          job,
          entrant,
          ending,
          failed,
          utilisation,
          resident,
          timing != null ? agedResident : null,
          labHeap,
          timing,
          note);
    }
  }
}
