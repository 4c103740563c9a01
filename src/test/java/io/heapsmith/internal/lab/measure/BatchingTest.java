package io.heapsmith.internal.lab.measure;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Heap;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BatchingTest {
  @Test
  void groupingKeepsEachBlocksCallsInOrderThoughSlotsAreReused() {
    Trace.Builder calls = new Trace.Builder();
    int first = calls.allocate(10);
    calls.reallocate(first, 11);
    calls.free(first);
    int second = calls.allocate(20);
    calls.reallocate(second, Long.MAX_VALUE);
    calls.reallocate(second, 21);
    calls.allocate(Long.MAX_VALUE);

    Trace grouped = Batching.grouped(calls.build("two"));
    assertThat(
            IntStream.range(0, grouped.calls())
                .mapToObj(
                    call ->
                        "arf".charAt(grouped.kind(call))
                            + " "
                            + grouped.slot(call)
                            + " "
                            + grouped.size(call)))
        .containsExactly("a 1 10", "a 2 20", "r 1 11", "r 2 21", "f 1 0");
  }

  @Test
  void batchesLeaveTheSameHeapAsSingleCalls(@TempDir Path folder) throws IOException {
    Trace trace = Batching.grouped(Batching.churn());
    TraceFile.write(trace, folder.resolve("trace"));
    try (Heap single = Heap.builder().build();
        Heap batched = Heap.builder().build()) {
      long[] blocks = new long[trace.slots()];
      for (int call = 0; call < trace.calls(); call++) Replays.apply(single, blocks, trace, call);
      assertThat(
              new BatchReplay(batched, TraceFile.read(folder.resolve("trace")))
                  .replay(0, trace.calls()))
          .isZero();
      assertThat(batched.blocks()).isEqualTo(single.blocks());
      assertThat(batched.stats().usedBlocks()).isEqualTo(4096);
    }
  }
}
