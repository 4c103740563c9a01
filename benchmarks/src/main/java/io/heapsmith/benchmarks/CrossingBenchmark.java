package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Random;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * The work of {@code heapsmith overhead}, written apart from it as a check: of 4,096 blocks of
 * 16..1024 bytes, 256 are freed and then replaced. Each operation is one call.
 */
@State(Scope.Thread)
@OperationsPerInvocation(2 * CrossingBenchmark.BATCH)
@Fork(jvmArgsPrepend = "-XX:+UseSerialGC")
public class CrossingBenchmark {
  static final int BATCH = 256;
  private static final int LIVE = 4096;
  private static final int STEPS = 1 << 16;

  /** A subject of {@code overhead}. */
  @Param("java")
  public String way;

  private final int[] sizes = new Random(0).ints(STEPS, 16, 1025).toArray();
  private final int[] chosen = new int[STEPS];
  private final long[] blocks = new long[LIVE];
  private final long[] batch = new long[BATCH];
  private @Nullable Slots slots;
  private Heap heap;
  private ByteBuffer region;
  private int first;

  @Setup
  public void fill() {
    Random random = new Random(1);
    for (int from = 0; from < STEPS; from += BATCH)
      System.arraycopy(
          random.ints(0, LIVE).distinct().limit(BATCH).toArray(), 0, chosen, from, BATCH);
    Backend backend =
        way.equals("allocator")
            ? Backend.JNA
            : Backend.valueOf(way.replace("-batch", "").toUpperCase(Locale.ROOT));
    heap = Heap.builder().backend(backend).build();
    region = heap.region();
    if (!way.endsWith("-batch"))
      slots =
          (way.equals("allocator")
                  ? Ours.blocks(Allocator.builder().build(), 0)
                  : Ours.heap(backend))
              .apply(LIVE);
    for (int slot = 0; slot < LIVE; slot++) {
      if (slots != null) slots.allocate(slot, sizes[slot]);
      else blocks[slot] = heap.allocate(sizes[slot]);
    }
  }

  @Benchmark
  public void crossing() {
    if (slots != null) callByCall(slots);
    else inBatches();
    first = (first + BATCH) % STEPS;
  }

  private void callByCall(Slots live) {
    for (int i = first; i < first + BATCH; i++) live.free(chosen[i]);
    for (int i = first; i < first + BATCH; i++) live.allocate(chosen[i], sizes[i]);
  }

  private void inBatches() {
    for (int i = 0; i < BATCH; i++) batch[i] = blocks[chosen[first + i]];
    heap.freeAll(batch, BATCH);
    for (int i = 0; i < BATCH; i++) batch[i] = sizes[first + i];
    if (heap.allocateAll(batch, batch, BATCH) != BATCH) throw new IllegalStateException("no room");
    for (int i = 0; i < BATCH; i++) {
      blocks[chosen[first + i]] = batch[i];
      region.put((int) batch[i], (byte) 1);
    }
  }
}
