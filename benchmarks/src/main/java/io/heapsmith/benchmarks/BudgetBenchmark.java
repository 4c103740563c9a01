package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** What a child allocator costs, and a refusal. */
public class BudgetBenchmark {
  @State(Scope.Thread)
  public static class Parent {
    final Allocator allocator = Allocator.builder().limit(1 << 30).build();
  }

  /** Full of small blocks. */
  @State(Scope.Thread)
  public static class Full {
    @Param({"16", "1600"})
    public long mebibytes;

    Allocator allocator;
    final List<Block> blocks = new ArrayList<>();
    int next;

    @Setup
    public void fill() {
      allocator = Allocator.builder().limit(mebibytes << 20).build();
      for (Block block; (block = allocator.tryAllocate(1000)) != null; ) blocks.add(block);
    }
  }

  @Benchmark
  public void emptyChild(Parent parent) {
    parent.allocator.child("request", 1 << 20).close();
  }

  @Benchmark
  public void usedChild(Parent parent) {
    try (Allocator child = parent.allocator.child("request", 1 << 20)) {
      child.allocate(100).close();
    }
  }

  /** A close, a refusal, and a success that fills the allocator again. */
  @Benchmark
  public void refusal(Full full) {
    full.next = (full.next + 7919) % full.blocks.size();
    full.blocks.get(full.next).close();
    if (full.allocator.tryAllocate(1 << 20) != null) throw new IllegalStateException("not full");
    full.blocks.set(full.next, full.allocator.allocate(1000));
  }
}
