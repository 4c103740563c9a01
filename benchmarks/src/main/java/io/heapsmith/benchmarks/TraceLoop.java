package io.heapsmith.benchmarks;

import io.heapsmith.internal.lab.trace.Trace;
import io.heapsmith.internal.lab.trace.TraceReader;
import java.io.IOException;
import java.io.InputStream;
import java.util.BitSet;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Goes round a real program's allocations and frees. Most peers cannot resize, so for every subject
 * a reallocation is a free and an allocation.
 */
final class TraceLoop {
  private static final int FREE = 0;

  private final Slots slots;
  // A slot, then a size or FREE.
  private final int[] calls;
  private int next;

  TraceLoop(IntFunction<Slots> maker, String bundled) throws IOException {
    Trace trace;
    try (InputStream in =
        Objects.requireNonNull(
            Trace.class.getResourceAsStream("/io/heapsmith/traces/" + bundled + ".rep.gz"))) {
      trace = TraceReader.read(in, bundled, bundled, System.err::println);
    }
    IntStream.Builder words = IntStream.builder();
    BitSet live = new BitSet();
    for (int call = 0; call < trace.calls(); call++) {
      int slot = trace.slot(call);
      if (live.get(slot)) words.add(slot).add(FREE);
      live.set(slot, trace.kind(call) != Trace.FREE);
      if (live.get(slot)) words.add(slot).add(Math.max(trace.size(call), 1));
    }
    live.stream().forEach(slot -> words.add(slot).add(FREE));
    calls = words.build().toArray();
    slots = maker.apply(trace.slots());
  }

  void call() {
    if (calls[next + 1] == FREE) slots.free(calls[next]);
    else slots.allocate(calls[next], calls[next + 1]);
    next = next + 2 == calls.length ? 0 : next + 2;
  }
}
