package io.heapsmith.benchmarks;

import java.io.IOException;
import java.util.function.IntFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.infra.ThreadParams;

/** Each operation is one allocation and one free. */
public class AllocationBenchmark {
  /** One allocator for all threads. */
  @State(Scope.Benchmark)
  public static class Shared {
    @Param public Subject subject;
    IntFunction<Slots> maker;

    @Setup
    public void open() {
      maker = subject.open(/* freedByAnotherThread= */ false);
    }
  }

  @State(Scope.Thread)
  public static class Small {
    Churn churn;

    @Setup
    public void fill(Shared shared, ThreadParams thread) {
      churn = Churn.small(shared.maker, thread.getThreadIndex());
    }
  }

  @State(Scope.Thread)
  public static class Mixed {
    Churn churn;

    @Setup
    public void fill(Shared shared) {
      churn = Churn.mixed(shared.maker);
    }
  }

  @State(Scope.Thread)
  public static class Real {
    TraceLoop loop;

    @Setup
    public void load(Shared shared) throws IOException {
      loop = new TraceLoop(shared.maker, "gcc");
    }
  }

  @Benchmark
  public void small(Small state) {
    state.churn.step();
  }

  @Benchmark
  @Threads(2)
  public void twoThreads(Small state) {
    state.churn.step();
  }

  @Benchmark
  public void mixed(Mixed state) {
    state.churn.step();
  }

  @Benchmark
  public void trace(Real state) {
    state.loop.call();
    state.loop.call();
  }

  @Benchmark
  @BenchmarkMode(Mode.SampleTime)
  public void latency(Small state) {
    state.churn.step();
  }
}
