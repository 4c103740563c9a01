package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.arrow.HeapsmithArrow;
import java.io.IOException;
import java.util.Random;
import org.apache.arrow.memory.AllocationManager;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.memory.netty.NettyAllocationManager;
import org.apache.arrow.memory.unsafe.UnsafeAllocationManager;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Frees the oldest of 32 record batches, and builds another with a number and a text in each row.
 */
@State(Scope.Thread)
public class ArrowBenchmark {
  @Param({"heapsmith", "netty", "unsafe"})
  public String manager;

  @Param({"100", "10000", "500000"})
  public int rows;

  private final @Nullable VectorSchemaRoot[] batches = new VectorSchemaRoot[32];
  private final Random random = new Random(0);
  private final byte[] text = new byte[24];
  private BufferAllocator arrow;
  private Footprint footprint;
  private int next;

  @Setup
  public void open() {
    System.setProperty("arrow.allocation.manager.type", "Unsafe");
    arrow =
        manager.equals("heapsmith")
            ? HeapsmithArrow.rootAllocator(Allocator.builder().build())
            : arrowsOwn();
    footprint = new Footprint();
    for (int i = 0; i < 2 * batches.length; i++) recordBatch();
  }

  private BufferAllocator arrowsOwn() {
    // First, since Arrow fails if its default manager's class is initialised before its own.
    var config = RootAllocator.configBuilder();
    AllocationManager.Factory factory =
        manager.equals("netty") ? NettyAllocationManager.FACTORY : UnsafeAllocationManager.FACTORY;
    return new RootAllocator(config.allocationManagerFactory(factory).build());
  }

  @Benchmark
  public void recordBatch() {
    next = (next + 1) % batches.length;
    VectorSchemaRoot oldest = batches[next];
    if (oldest != null) oldest.close();
    int count = rows / 2 + random.nextInt(rows);
    BigIntVector numbers = new BigIntVector("number", arrow);
    VarCharVector names = new VarCharVector("name", arrow);
    numbers.allocateNew(count);
    names.allocateNew(count);
    for (int row = 0; row < count; row++) {
      numbers.set(row, row);
      names.setSafe(row, text);
    }
    VectorSchemaRoot batch = VectorSchemaRoot.of(numbers, names);
    batch.setRowCount(count);
    batches[next] = batch;
  }

  @TearDown(Level.Iteration)
  public void weigh() throws IOException {
    footprint.report(arrow.getAllocatedMemory());
  }
}
