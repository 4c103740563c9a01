package io.heapsmith.internal.lab.measure;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.Block;
import io.heapsmith.internal.lab.trace.Trace;
import org.jspecify.annotations.Nullable;

/** Replays a trace on an {@link Allocator}. */
final class AllocatorReplay extends TimedReplay {
  private final Allocator allocator;
  private final @Nullable Block[] blocks;

  AllocatorReplay(Allocator allocator, TraceFile trace) {
    super(trace);
    this.allocator = allocator;
    this.blocks = new Block[trace.slots()];
  }

  @Override
  long replay(int from, int to) {
    long failed = 0;
    for (int call = from; call < to; call++) {
      int slot = trace.slot(call);
      if (trace.kind(call) == Trace.FREE) {
        free(slot);
        continue;
      }
      try {
        Block old = blocks[slot];
        Block block =
            old == null ? allocator.allocate(trace.size(call)) : old.resize(trace.size(call));
        block.putByte(0, (byte) 1);
        blocks[slot] = block;
      } catch (AllocationFailedException e) {
        failed++;
      }
    }
    return failed;
  }

  private void free(int slot) {
    Block block = blocks[slot];
    if (block != null) block.close();
    blocks[slot] = null;
  }

  @Override
  void freeEverything() {
    for (int slot : trace.slotsByAge()) free(slot);
  }
}
