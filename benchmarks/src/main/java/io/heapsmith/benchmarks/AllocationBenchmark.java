package io.heapsmith.benchmarks;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.ThreadParams;

/** The workloads in which each thread frees its own blocks. */
public class AllocationBenchmark {
  /** One allocator for all threads. */
  @State(Scope.Benchmark)
  public static class Shared {
    @Param public Subject subject;
    @Param public Workload workload;

    final List<Churn> churns = new CopyOnWriteArrayList<>();
    IntFunction<Slots> maker;
    private Footprint footprint;

    @Setup
    public void open() {
      maker = subject.open(workload);
      footprint = new Footprint();
    }

    @TearDown(Level.Iteration)
    public void weigh() throws IOException {
      footprint.report(churns.stream().mapToLong(Churn::liveBytes).sum());
    }
  }

  @State(Scope.Thread)
  public static class Churning {
    Churn churn;

    @Setup
    public void fill(Shared shared, ThreadParams thread) {
      churn =
          new Churn(
              shared.maker.apply(shared.workload.blocks), shared.workload, thread.getThreadIndex());
      shared.churns.add(churn);
    }
  }

  @State(Scope.Thread)
  public static class Growing {
    Slots slot;

    @Setup
    public void open(Shared shared) {
      slot = shared.maker.apply(1);
    }
  }

  @State(Scope.Thread)
  public static class Real {
    TraceLoop loop;

    @Setup
    public void load(Shared shared) throws IOException {
      loop = new TraceLoop(shared.maker, shared.workload.toString());
    }
  }

  @Benchmark
  public void churn(Churning state) {
    state.churn.step();
  }

  /** A buffer grows by halves, is written as it does, and is freed. */
  @Benchmark
  public void growth(Growing state) {
    int size = Workload.GROWTH.smallest;
    state.slot.allocate(0, size);
    while (size < Workload.GROWTH.largest) {
      int next = Math.min(size + size / 2, Workload.GROWTH.largest);
      state.slot.grow(0, size, next);
      size = next;
    }
    state.slot.free(0);
  }

  @Benchmark
  public void trace(Real state) {
    state.loop.call();
    state.loop.call();
  }
}
