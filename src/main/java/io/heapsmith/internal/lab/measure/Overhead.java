package io.heapsmith.internal.lab.measure;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Times the same calls of one algorithm in C, in Java, and through each binding. */
public final class Overhead {
  public static final int BATCH = 256;

  private static final int ROUNDS = 15;
  private static final int ROUNDS_FOR_BREAK_EVEN = 3;

  /** A long trace gets fewer rounds. */
  private static final Duration TIME_FOR_ROUNDS = Duration.ofSeconds(15);

  /** How a subject makes its calls. */
  public enum Style {
    CALL_BY_CALL,
    BATCHES,
    ALLOCATOR
  }

  /** With no backend, the loop runs wholly in C. */
  public record Subject(@Nullable Backend backend, Style style) {
    public String name() {
      if (backend == null) return Entrant.C;
      if (style == Style.ALLOCATOR) return "allocator";
      return backend.name().toLowerCase(Locale.ROOT) + (style == Style.BATCHES ? "-batch" : "");
    }

    /** Whether it runs just the C code, from Java. */
    public boolean crosses() {
      return backend != null && backend != Backend.JAVA && style != Style.ALLOCATOR;
    }
  }

  /**
   * One subject's time.
   *
   * @param breakEven for batches, the size from which they beat the twin; null if none does
   */
  public record Result(Subject subject, Timing timing, @Nullable Integer breakEven) {}

  private static final Subject TWIN = new Subject(Backend.JAVA, Style.CALL_BY_CALL);

  private final Lab lab;
  private final Progress progress;
  private final Algorithm algorithm;
  private final Trace trace;
  private final Map<Subject, Worker> workers = new LinkedHashMap<>();

  /** The trace should be {@link Batching#grouped}, or its batches will be short. */
  public Overhead(Lab lab, Progress progress, Algorithm algorithm, Trace trace) {
    this.lab = lab;
    this.progress = progress;
    this.algorithm = algorithm;
    this.trace = trace;
  }

  /** Those that work on this Java, with C first and the twin second. */
  public static List<Subject> subjects() {
    List<Subject> subjects = new ArrayList<>(List.of(new Subject(null, Style.CALL_BY_CALL), TWIN));
    for (Style style : List.of(Style.CALL_BY_CALL, Style.BATCHES)) {
      for (Backend backend : List.of(Backend.JNA, Backend.JNI, Backend.FFM)) {
        if (backend.isAvailable()) subjects.add(new Subject(backend, style));
      }
    }
    subjects.add(new Subject(Backend.JNA, Style.ALLOCATOR));
    return subjects;
  }

  public static int steps() {
    return subjects().size() * (ROUNDS + 2);
  }

  public List<Result> run() throws IOException, Worker.FaultException {
    try {
      Path file = lab.share(trace);
      for (Subject subject : subjects()) start(subject, file);
      Map<Subject, List<Double>> rounds = takeTurns();
      List<Result> results = new ArrayList<>();
      for (Subject subject : subjects()) {
        progress.step(subject.name());
        results.add(
            new Result(
                subject,
                Timing.of(requireNonNull(rounds.get(subject))),
                subject.style == Style.BATCHES ? breakEven(subject) : null));
      }
      return results;
    } catch (TimeoutException e) {
      throw new BadInputException(
          algorithm
              + " is too slow for "
              + trace.name()
              + "; choose another algorithm or a shorter trace",
          e);
    } finally {
      workers.values().forEach(Worker::close);
    }
  }

  private void start(Subject subject, Path file)
      throws IOException, Worker.FaultException, TimeoutException {
    progress.step("warming up " + subject.name());
    if (subject.backend == null) {
      workers.put(subject, lab.workerFor(new Entrant.BuiltIn(algorithm, null)));
    } else {
      Worker jvm =
          lab.startJvm(
              subject.name(),
              OverheadWorker.class,
              algorithm.name(),
              subject.backend.name(),
              subject.style.name());
      workers.put(subject, jvm);
      jvm.await(Lab.START_LIMIT);
    }
    ask(subject, "load " + Heap.MAX_CAPACITY + " " + file);
    ask(subject, subject.backend == null ? "verify" : "warm");
  }

  private Map<Subject, List<Double>> takeTurns() throws Worker.FaultException, TimeoutException {
    Map<Subject, List<Double>> rounds = new HashMap<>();
    long deadline = System.nanoTime() + TIME_FOR_ROUNDS.toNanos();
    for (int round = 0; round < ROUNDS && (round < 2 || System.nanoTime() < deadline); round++) {
      for (Subject subject : workers.keySet()) {
        progress.step(subject.name());
        rounds.computeIfAbsent(subject, unused -> new ArrayList<>()).add(time(subject));
      }
    }
    return rounds;
  }

  /** Halves the batch for as long as it stays ahead of the twin. */
  private @Nullable Integer breakEven(Subject subject)
      throws Worker.FaultException, TimeoutException {
    Integer smallestAhead = null;
    for (int size = BATCH; size >= 1; size /= 2) {
      ask(subject, "batch " + size);
      double batched = Double.MAX_VALUE;
      double twin = Double.MAX_VALUE;
      for (int round = 0; round < ROUNDS_FOR_BREAK_EVEN; round++) {
        batched = Math.min(batched, time(subject));
        twin = Math.min(twin, time(TWIN));
      }
      if (batched >= twin) break;
      smallestAhead = size;
    }
    return smallestAhead;
  }

  private double time(Subject subject) throws Worker.FaultException, TimeoutException {
    long[] reply = ask(subject, "time");
    if (reply[1] != 0)
      throw new BadInputException(
          trace.name()
              + " does not fit a heap of "
              + Heap.MAX_CAPACITY
              + " bytes, and refusals would flatter the times");
    return Math.max(reply[0], 1) / (double) trace.calls();
  }

  private long[] ask(Subject subject, String command)
      throws Worker.FaultException, TimeoutException {
    return requireNonNull(workers.get(subject)).ask(command, Comparison.limitFor(trace));
  }
}
