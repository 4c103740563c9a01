package io.heapsmith.benchmarks;

import java.util.Locale;

/**
 * What is done to an allocator, and the most that {@code Block}'s time may be over the fastest
 * peer's. In a churn, each step frees a random block, allocates one of a log-uniform size, and
 * writes once to each of its pages. Those with no target vary the scale of one that has.
 */
public enum Workload {
  SMALL("churn", 1, 4096, 16, 1024, 1.2),
  SMALL_2_THREADS("churn", 2, 4096, 16, 1024, 1.2),
  SMALL_16_THREADS("churn", 16, 1024, 16, 1024, 1.5),
  SMALL_TENFOLD("churn", 1, 40_960, 16, 1024, Double.NaN),
  SMALL_HUNDREDFOLD("churn", 1, 409_600, 16, 1024, Double.NaN),
  ALIGNED("churn", 1, 4096, 64, 64 << 10, 1.0),
  MIXED("churn", 1, 1024, 16, 1 << 20, 1.0),
  MIXED_2_THREADS("churn", 2, 1024, 16, 1 << 20, 1.0),
  MIXED_TENFOLD("churn", 1, 10_240, 16, 1 << 20, Double.NaN),
  FOUR_GIB("churn", 1, 160_000, 1 << 10, 128 << 10, 1.0),
  LARGE("churn", 1, 64, 1 << 20, 16 << 20, 0.33),
  GROWTH("growth", 1, 1, 4 << 10, 32 << 20, 0.33),
  HAND_OVER("handOver", 2, 4096, 16, 1024, 1.2),
  GCC("trace", 1, 0, 0, 0, 1.2);

  final String benchmark;
  final int threads;
  final int blocks;
  final int smallest;
  final int largest;
  final double target;

  Workload(String benchmark, int threads, int blocks, int smallest, int largest, double target) {
    this.benchmark = benchmark;
    this.threads = threads;
    this.blocks = blocks;
    this.smallest = smallest;
    this.largest = largest;
    this.target = target;
  }

  /** 0 for the allocator's usual one. */
  int alignment() {
    return this == ALIGNED ? 64 : 0;
  }

  double handlesTarget() {
    return name().startsWith("SMALL") && !Double.isNaN(target) ? 1.0 : Double.NaN;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
