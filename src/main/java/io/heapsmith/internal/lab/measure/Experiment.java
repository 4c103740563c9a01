package io.heapsmith.internal.lab.measure;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import io.heapsmith.internal.lab.trace.Trace;
import io.heapsmith.internal.lab.trace.Workload;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.TimeoutException;

/**
 * Runs a classic workload on one algorithm: how well it packs, and how long each kind of call
 * takes.
 */
public final class Experiment {
  /** A time is NaN where no such call was made, or the run was stopped. */
  public record Result(
      Workload workload,
      Algorithm algorithm,
      long heap,
      double efficiency,
      long requests,
      long met,
      double allocateNs,
      double refusalNs,
      double freeNs,
      boolean stopped) {}

  private Experiment() {}

  public static Result run(
      Lab lab, Workload workload, Trace trace, long heap, Entrant.BuiltIn entrant)
      throws IOException, Worker.FaultException {
    Algorithm algorithm = entrant.algorithm();
    long[] split;
    try {
      split = timeApart(lab, trace, heap, entrant);
    } catch (TimeoutException e) {
      return new Result(
          workload, algorithm, heap, Double.NaN, 0, 0, Double.NaN, Double.NaN, Double.NaN, true);
    }
    Backend backend = Objects.requireNonNullElse(entrant.backend(), Backend.JNA);
    try (Heap subject =
        Heap.builder().algorithm(algorithm).backend(backend).capacity(heap).build()) {
      return new Result(
          workload,
          algorithm,
          heap,
          efficiency(workload, trace, subject),
          split[1] + split[3],
          split[1],
          perCall(split[0], split[1]),
          perCall(split[2], split[3]),
          perCall(split[4], split[5]),
          false);
    }
  }

  private static long[] timeApart(Lab lab, Trace trace, long heap, Entrant entrant)
      throws IOException, Worker.FaultException, TimeoutException {
    Worker worker = lab.workerFor(entrant);
    try {
      worker.ask("load " + heap + " " + lab.share(trace), Lab.START_LIMIT);
      return worker.ask("split", Comparison.limitFor(trace));
    } finally {
      lab.giveBack(worker);
    }
  }

  private static double perCall(long nanoseconds, long calls) {
    return calls == 0 ? Double.NaN : Math.max(nanoseconds, 0) / (double) calls;
  }

  /** Replays the trace on an empty heap, and returns the figure that the workload is judged by. */
  public static double efficiency(Workload workload, Trace trace, Heap heap) {
    Tally tally = new Tally(trace, heap);
    return switch (workload) {
      case SMALL_BLOCKS ->
          share(tally.replayWhile(Trace.ALLOCATE).held, heap.capacity() - heap.stats().free());
      case MIXED_BLOCKS -> share(tally.replayWhile(Trace.ALLOCATE).held, heap.stats().used());
      case TINY_HEAPS, TINY_EQUAL, WIDE_SIZES -> tally.meanShareMetInEachRun();
      case CHECKERBOARD ->
          share(
              tally
                  .replayWhile(Trace.ALLOCATE)
                  .replayWhile(Trace.FREE)
                  .replayWhile(Trace.ALLOCATE)
                  .held,
              tally.highWater);
    };
  }

  private static double share(long part, long whole) {
    return whole == 0 ? 0 : (double) part / whole;
  }

  private static final class Tally {
    private final Trace trace;
    private final Heap heap;
    private final long[] blocks;
    private final int[] sizes;
    private int call;
    private long met;
    private long held;
    private long highWater;

    Tally(Trace trace, Heap heap) {
      this.trace = trace;
      this.heap = heap;
      this.blocks = new long[trace.slots()];
      this.sizes = new int[trace.slots()];
    }

    Tally replayWhile(int kind) {
      for (; call < trace.calls() && trace.kind(call) == kind; call++) {
        long block = Replays.apply(heap, blocks, trace, call);
        int size = block != 0 ? trace.size(call) : 0;
        held += (long) size - sizes[trace.slot(call)];
        sizes[trace.slot(call)] = size;
        highWater = Math.max(highWater, block + size);
        if (block != 0) met++;
      }
      return this;
    }

    double meanShareMetInEachRun() {
      double sum = 0;
      int runs = 0;
      for (; call < trace.calls(); runs++) {
        int start = call;
        met = 0;
        replayWhile(Trace.ALLOCATE);
        sum += share(met, call - (long) start);
        replayWhile(Trace.FREE);
      }
      return sum / runs;
    }
  }
}
