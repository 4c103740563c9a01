package io.heapsmith.internal.lab.measure;

import io.heapsmith.Heap;
import io.heapsmith.internal.lab.trace.Trace;
import java.nio.ByteBuffer;

/** Replays a trace on a {@link Heap}, with neighbouring allocations or frees in one batch call. */
final class BatchReplay extends TimedReplay {
  private final Heap heap;
  private final ByteBuffer bytes;
  private final long[] blocks;
  private final long[] batch = new long[Overhead.BATCH];
  // For each call, how many calls of its kind follow in a row, itself included.
  private final short[] runs;
  private int batchSize = Overhead.BATCH;

  BatchReplay(Heap heap, TraceFile trace) {
    super(trace);
    this.heap = heap;
    this.bytes = heap.region();
    this.blocks = new long[trace.slots()];
    this.runs = new short[trace.count()];
    for (int call = runs.length - 1; call >= 0; call--) {
      boolean goesOn = call + 1 < runs.length && trace.kind(call + 1) == trace.kind(call);
      runs[call] = (short) (goesOn ? Math.min(runs[call + 1] + 1, Overhead.BATCH) : 1);
    }
  }

  void setBatchSize(int size) {
    batchSize = size;
  }

  @Override
  long replay(int from, int to) {
    long failed = 0;
    for (int call = from, count; call < to; call += count) {
      count = Math.min(Math.min(runs[call], batchSize), to - call);
      switch (trace.kind(call)) {
        case Trace.ALLOCATE -> failed += allocate(call, count);
        case Trace.FREE -> free(call, count);
        default -> failed += reallocate(call, count);
      }
    }
    return failed;
  }

  private int allocate(int first, int count) {
    for (int i = 0; i < count; i++) batch[i] = trace.size(first + i);
    int met = heap.allocateAll(batch, batch, count);
    for (int i = 0; i < count; i++) {
      blocks[trace.slot(first + i)] = batch[i];
      if (batch[i] != 0) bytes.put((int) batch[i], (byte) 1);
    }
    return count - met;
  }

  private void free(int first, int count) {
    for (int i = 0; i < count; i++) {
      batch[i] = blocks[trace.slot(first + i)];
      blocks[trace.slot(first + i)] = 0;
    }
    heap.freeAll(batch, count);
  }

  // There is no batch call for these.
  private int reallocate(int first, int count) {
    int failed = 0;
    for (int call = first; call < first + count; call++) {
      long block =
          Replays.apply(heap, blocks, Trace.REALLOCATE, trace.slot(call), trace.size(call));
      if (block != 0) bytes.put((int) block, (byte) 1);
      else failed++;
    }
    return failed;
  }

  @Override
  void freeEverything() {
    Replays.freeAll(heap, blocks, trace);
  }
}
