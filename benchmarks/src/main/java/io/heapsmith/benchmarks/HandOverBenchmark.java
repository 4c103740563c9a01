package io.heapsmith.benchmarks;

import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Group;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Control;

/** One thread allocates and another frees, through a ring. */
@State(Scope.Group)
public class HandOverBenchmark {
  private static final int RING = 4096;
  // Handing over many at a time keeps the ring's own cost out of the figures.
  private static final int PARCEL = 64;

  @Param public Subject subject;
  @Param public Workload workload;

  private final int[] sizes = new int[RING * 16];
  private final AtomicLong produced = new AtomicLong();
  private final AtomicLong consumed = new AtomicLong();
  private Slots ring;

  @Setup
  public void open() {
    System.arraycopy(Churn.sizes(workload, new Random(0), sizes.length), 0, sizes, 0, sizes.length);
    ring = subject.open(workload).apply(RING);
  }

  @Benchmark
  @Group("handOver")
  @OperationsPerInvocation(PARCEL)
  public void produce(Control control) {
    long first = produced.get();
    while (first - consumed.get() == RING) {
      if (control.stopMeasurement) return;
      Thread.onSpinWait();
    }
    for (long i = first; i < first + PARCEL; i++)
      ring.allocate((int) (i % RING), sizes[(int) i & (sizes.length - 1)]);
    produced.set(first + PARCEL);
  }

  @Benchmark
  @Group("handOver")
  @OperationsPerInvocation(PARCEL)
  public void consume(Control control) {
    long first = consumed.get();
    while (first == produced.get()) {
      if (control.stopMeasurement) return;
      Thread.onSpinWait();
    }
    for (long i = first; i < first + PARCEL; i++) ring.free((int) (i % RING));
    consumed.set(first + PARCEL);
  }
}
