package io.heapsmith.internal.lab.cli;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import io.heapsmith.internal.lab.trace.Workload;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that shape a generated workload, and the size of the heap. */
final class WorkloadOptions {
  @Option(
      names = "--heap",
      paramLabel = "SIZE",
      converter = Converters.Bytes.class,
      description = "The size of each heap, such as 100, 64K or 4M.")
  @Nullable Long heap;

  @Option(
      names = "--count",
      paramLabel = "N",
      description = "A generated workload's number of requests, runs or pairs.")
  @Nullable Integer count;

  @Option(names = "--sizes", paramLabel = "MIN..MAX", description = "The sizes that it requests.")
  Workload.@Nullable Sizes sizes;

  @Option(
      names = "--order",
      paramLabel = "ORDER",
      description = "The order in which it frees: fifo, lifo or random.")
  Workload.@Nullable Order order;

  @Option(names = "--seed", paramLabel = "N", description = "Its random seed (default: 1).")
  long seed = 1;

  Trace generate(Workload workload, long heapSize) {
    if (count != null && (count < 1 || count > Trace.MAX_CALLS / 4)) {
      throw new BadInputException(
          "--count must be from 1 to " + Text.count(Trace.MAX_CALLS / 4) + ", not " + count);
    }
    return workload.generate(new Workload.Settings(count, sizes, order, seed), heapSize);
  }

  /** Refuses a heap that is too small for an algorithm. */
  static void requireRoom(Algorithm algorithm, long heapSize) {
    if (heapSize < algorithm.smallestCapacity())
      throw new BadInputException(tooSmall(algorithm, heapSize));
  }

  static String tooSmall(Algorithm algorithm, long heapSize) {
    return "a heap of "
        + heapSize
        + " bytes is too small for "
        + algorithm
        + ", which needs at least "
        + algorithm.smallestCapacity();
  }
}
