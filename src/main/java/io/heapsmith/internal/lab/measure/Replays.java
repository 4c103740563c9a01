package io.heapsmith.internal.lab.measure;

import io.heapsmith.Heap;
import io.heapsmith.internal.lab.trace.Trace;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Makes a trace's calls on a {@link Heap}. */
public final class Replays {
  private Replays() {}

  /** Makes one call. Returns the block that it gave, or 0 for a free or a refusal. */
  public static long apply(Heap heap, long[] blocks, Trace trace, int call) {
    return apply(heap, blocks, trace.kind(call), trace.slot(call), trace.size(call));
  }

  static void freeAll(Heap heap, long[] blocks, TraceFile trace) {
    long[] oldestFirst = IntStream.of(trace.slotsByAge()).mapToLong(slot -> blocks[slot]).toArray();
    heap.freeAll(oldestFirst, oldestFirst.length);
    Arrays.fill(blocks, 0);
  }

  static long apply(Heap heap, long[] blocks, int kind, int slot, int size) {
    if (kind == Trace.FREE) {
      heap.free(blocks[slot]);
      blocks[slot] = 0;
      return 0;
    }
    long block = kind == Trace.ALLOCATE ? heap.allocate(size) : heap.reallocate(blocks[slot], size);
    if (block != 0) blocks[slot] = block;
    return block;
  }
}
