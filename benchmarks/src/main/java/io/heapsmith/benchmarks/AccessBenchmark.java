package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Random;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Reads and writes of longs, in order and at random, in a Block and in a direct buffer. */
@State(Scope.Thread)
@OperationsPerInvocation(AccessBenchmark.LONGS)
public class AccessBenchmark {
  static final int LONGS = 512;
  private static final int BYTES = LONGS * Long.BYTES;

  private final Block block = Allocator.builder().build().allocateZeroed(BYTES);
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private final int[] places =
      new Random(0).ints(LONGS, 0, LONGS).map(i -> i * Long.BYTES).toArray();

  @Benchmark
  public long readBlock() {
    long sum = 0;
    for (int at = 0; at < BYTES; at += Long.BYTES) sum += block.getLong(at);
    return sum;
  }

  @Benchmark
  public void writeBlock() {
    for (int at = 0; at < BYTES; at += Long.BYTES) block.putLong(at, at);
  }

  @Benchmark
  public long randomReadBlock() {
    long sum = 0;
    for (int at : places) sum += block.getLong(at);
    return sum;
  }

  @Benchmark
  public void randomWriteBlock() {
    for (int at : places) block.putLong(at, at);
  }

  @Benchmark
  public long readBuffer() {
    long sum = 0;
    for (int at = 0; at < BYTES; at += Long.BYTES) sum += buffer.getLong(at);
    return sum;
  }

  @Benchmark
  public void writeBuffer() {
    for (int at = 0; at < BYTES; at += Long.BYTES) buffer.putLong(at, at);
  }

  @Benchmark
  public long randomReadBuffer() {
    long sum = 0;
    for (int at : places) sum += buffer.getLong(at);
    return sum;
  }

  @Benchmark
  public void randomWriteBuffer() {
    for (int at : places) buffer.putLong(at, at);
  }
}
