package io.heapsmith.benchmarks;

import java.util.Locale;

/**
 * What is done to an allocator, and the most that the time of handles and of {@code Block} may be
 * over jemalloc's. In a churn, each step frees a random block, allocates one of a log-uniform size,
 * and writes once to each of its pages.
 */
public enum Workload {
  SMALL("churn", 1, 4096, 16, 1024, 1.0, 1.25),
  SMALL_2_THREADS("churn", 2, 4096, 16, 1024, 1.0, 1.25),
  SMALL_16_THREADS("churn", 16, 1024, 16, 1024, 1.0, 1.25),
  SMALL_TENFOLD("churn", 1, 40_960, 16, 1024),
  SMALL_HUNDREDFOLD("churn", 1, 409_600, 16, 1024),
  SMALL_MILLION("churn", 1, 1_000_000, 16, 1024, 1.0, 1.5),
  HAND_OVER("handOver", 2, 4096, 16, 1024, 0.8, 1.2),
  HAND_OVER_MEDIUM("handOver", 2, 4096, 1 << 10, 64 << 10, 0.8, 1.2),
  ALIGNED("churn", 1, 4096, 64, 64 << 10),
  MIXED("churn", 1, 1024, 16, 1 << 20),
  MIXED_2_THREADS("churn", 2, 1024, 16, 1 << 20),
  MIXED_TENFOLD("churn", 1, 10_240, 16, 1 << 20),
  FOUR_GIB("churn", 1, 160_000, 1 << 10, 128 << 10),
  LARGE("churn", 1, 64, 1 << 20, 16 << 20),
  GROWTH("growth", 1, 1, 4 << 10, 32 << 20),
  GCC("trace", 1, 0, 0, 0);

  final String benchmark;
  final int threads;
  final int blocks;
  final int smallest;
  final int largest;
  final double handlesTarget;
  final double blockTarget;

  Workload(String benchmark, int threads, int blocks, int smallest, int largest) {
    this(benchmark, threads, blocks, smallest, largest, Double.NaN, Double.NaN);
  }

  Workload(
      String benchmark,
      int threads,
      int blocks,
      int smallest,
      int largest,
      double handlesTarget,
      double blockTarget) {
    this.benchmark = benchmark;
    this.threads = threads;
    this.blocks = blocks;
    this.smallest = smallest;
    this.largest = largest;
    this.handlesTarget = handlesTarget;
    this.blockTarget = blockTarget;
  }

  /** 0 for the allocator's usual one. */
  int alignment() {
    return this == ALIGNED ? 64 : 0;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
