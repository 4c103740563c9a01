package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Heap;
import io.heapsmith.HeapStats;
import io.heapsmith.internal.lab.measure.Comparison;
import io.heapsmith.internal.lab.measure.Replays;
import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "dump",
    description = "Shows a heap after any call of a trace.",
    footer = {
      "",
      "Example: heapsmith dump docs/five-blocks.rep --algorithm compact --heap 100 --step"
    })
final class DumpCommand implements Callable<Integer> {
  /** Each step walks the whole heap, and prints a line. */
  private static final int MOST_STEPS = 10_000;

  @Spec @Nullable CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      description = "A trace file, - for standard input, or the name of an experiment.")
  String argument = "";

  @Option(
      names = "--algorithm",
      paramLabel = "A",
      description = "One of ${COMPLETION-CANDIDATES} (default: hybrid).")
  Algorithm algorithm = Algorithm.HYBRID;

  @Option(
      names = "--at",
      paramLabel = "N",
      description = "Stop after call N; 0 shows the new heap (default: the last call).")
  @Nullable Integer at;

  @Option(names = "--step", description = "First print a line for each call.")
  boolean step;

  @Option(names = "--all", description = "List every block, not only the first 40.")
  boolean all;

  @Mixin WorkloadOptions workloads = new WorkloadOptions();

  private long deadline;

  @Override
  public Integer call() throws IOException {
    Terminal terminal = new Terminal(requireNonNull(spec));
    Trace trace = new Inputs(workloads, terminal::warn).read(argument);
    int calls = at != null ? at : trace.calls();
    if (calls < 0 || calls > trace.calls())
      throw new BadInputException("--at must be from 0 to " + trace.calls() + ", not " + calls);
    if (step && calls > MOST_STEPS)
      throw new BadInputException(
          "--step shows at most " + Text.count(MOST_STEPS) + " calls; stop sooner with --at");
    deadline = System.nanoTime() + 2 * Comparison.limitFor(trace).toNanos();
    long capacity = workloads.heap != null ? workloads.heap : roomyHeap(trace, calls);
    WorkloadOptions.requireRoom(algorithm, capacity);

    try (Heap heap = Heap.builder().algorithm(algorithm).capacity(capacity).build()) {
      long[] blocks = new long[trace.slots()];
      TextTable steps = new TextTable().add("call", "block", "free blocks", "free bytes", "map");
      for (int call = 0; call < calls; call++) {
        requireTimeLeft(call);
        long old = blocks[trace.slot(call)];
        long block = Replays.apply(heap, blocks, trace, call);
        if (step) steps.add(line(heap, trace, call, old, block));
      }
      if (step) terminal.print(steps + "\n");
      long failed = heap.stats().failed();
      terminal.print(
          "after call "
              + calls
              + " of "
              + trace.calls()
              + (failed > 0 ? "; requests not met: " + failed : "")
              + "\n"
              + heap.dump(all));
    }
    return Main.DONE;
  }

  /** Doubles from twice the peak until every request that can be met is. */
  private long roomyHeap(Trace trace, int calls) {
    long capacity = 2 * trace.peakRequested() + (32 << 10);
    while (capacity < Heap.MAX_CAPACITY && !meetsAll(capacity, trace, calls)) capacity *= 2;
    return Math.min(capacity, Heap.MAX_CAPACITY);
  }

  private boolean meetsAll(long capacity, Trace trace, int calls) {
    try (Heap heap = Heap.builder().algorithm(algorithm).capacity(capacity).build()) {
      long[] blocks = new long[trace.slots()];
      for (int call = 0; call < calls; call++) {
        requireTimeLeft(call);
        boolean refused = Replays.apply(heap, blocks, trace, call) == 0 && trace.size(call) > 0;
        if (refused) return false;
      }
      return true;
    }
  }

  private void requireTimeLeft(int call) {
    if (System.nanoTime() - deadline > 0)
      throw new BadInputException(
          algorithm
              + " is too slow for this trace: stopped at call "
              + call
              + "; stop sooner with --at");
  }

  private static List<String> line(Heap heap, Trace trace, int call, long old, long block) {
    String size =
        trace.size(call) == Trace.IMPOSSIBLE ? "2 GiB or more" : String.valueOf(trace.size(call));
    String what =
        switch (trace.kind(call)) {
          case Trace.ALLOCATE -> "allocate " + size;
          case Trace.REALLOCATE -> "resize " + old + " to " + size;
          default -> "free " + old;
        };
    String result =
        trace.kind(call) == Trace.FREE ? "" : block == 0 ? "refused" : String.valueOf(block);
    HeapStats stats = heap.stats();
    String map = heap.dump().lines().filter(text -> text.startsWith("[")).findFirst().orElseThrow();
    return List.of(
        (call + 1) + ": " + what,
        result,
        String.valueOf(stats.freeBlocks()),
        String.valueOf(stats.free()),
        map);
  }
}
