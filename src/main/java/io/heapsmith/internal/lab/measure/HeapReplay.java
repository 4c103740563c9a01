package io.heapsmith.internal.lab.measure;

import io.heapsmith.Heap;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.lab.trace.Trace;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** The passes of native/lab/replay.h, with the same replies, on a {@link Heap}. */
final class HeapReplay extends TimedReplay {
  private static final int AGEING_PASSES = 15;
  private static final int SPLIT_PASSES = 7;
  private static final int MET = 0;
  private static final int REFUSED = 1;
  private static final int FREED = 2;

  // The JIT compiler needs the first; a later trace only sends it down a few new paths.
  private static final long FIRST_WARM_UP_NS = 250_000_000;
  private static final long LATER_WARM_UP_NS = 30_000_000;
  private static long warmUpNs = FIRST_WARM_UP_NS;

  private final Heap.Builder heaps;
  private final Pages pages;

  private final long[] blocks;
  private Heap heap;
  private long failedWhenVerified = Long.MAX_VALUE;
  private boolean needsNewHeap;
  private long age;
  private long agedResident = NOT_YET_AGED;

  HeapReplay(Heap.Builder heaps, int capacity, TraceFile trace) {
    super(trace);
    this.pages = Pages.map(capacity);
    this.heaps = heaps.over(pages.bytes());

    this.blocks = new long[trace.slots()];
    this.heap = heaps.build();
  }

  long[] verify() {
    long[] reply = checkedPass();
    failedWhenVerified = reply[0];
    warmUp();
    return reply;
  }

  long[] timeAndAge() {
    long[] round = time();
    return new long[] {round[0], round[1], agedResident, needsNewHeap ? 1 : 0};
  }

  @Override
  boolean afterPass(long failed) {
    boolean ranOut = failed > failedWhenVerified && !needsNewHeap;
    if (agedResident == NOT_YET_AGED && (++age == AGEING_PASSES || ranOut)) {
      freeEverything();
      checkedPass();
      agedResident = pages.resident();
    }
    needsNewHeap |= ranOut;
    return !ranOut;
  }

  private long[] checkedPass() {
    int[] sizes = new int[trace.slots()];
    long failed = 0;
    long misaligned = 0;
    long live = 0;
    long peak = 0;
    for (int call = 0; call < trace.count(); call++) {
      int slot = trace.slot(call);
      int size = trace.size(call);
      expectIntact(slot, sizes[slot]);
      long block = apply(call);
      if (block == 0 && trace.kind(call) != Trace.FREE) {
        failed++;
        continue;
      }
      expectIntact(slot, Math.min(size, sizes[slot]));
      if (block % (size > 8 ? 16 : 8) != 0) misaligned++;
      BlockPattern.fill(pages.bytes(), (int) block, size, slot);
      live += (long) size - sizes[slot];
      sizes[slot] = size;
      peak = Math.max(peak, live);
    }
    for (int slot = 0; slot < sizes.length; slot++) expectIntact(slot, sizes[slot]);
    // A heap gives no pages back, so what is resident at the end is the peak.
    long resident = pages.resident();
    heap.check();
    return new long[] {failed, peak, resident, misaligned};
  }

  private void expectIntact(int slot, int size) {
    if (!BlockPattern.isFilled(pages.bytes(), (int) blocks[slot], size, slot)) {
      throw new IllegalStateException("let a live block's bytes change");
    }
  }

  private void warmUp() {
    passesFor(warmUpNs);
    warmUpNs = LATER_WARM_UP_NS;
  }

  long[] split() {
    warmUp();
    byte[] outcomes = new byte[trace.count()];
    long[] reply = new long[2 * (FREED + 1)];
    startAnew();
    for (int call = 0; call < outcomes.length; call++) {
      boolean met = apply(call) != 0;
      outcomes[call] = (byte) (trace.kind(call) == Trace.FREE ? FREED : met ? MET : REFUSED);
      reply[2 * outcomes[call] + 1]++;
    }
    List<long[]> passes =
        Stream.generate(() -> timeStretches(outcomes)).limit(SPLIT_PASSES).toList();
    for (int outcome : new int[] {MET, REFUSED, FREED}) {
      reply[2 * outcome] =
          passes.stream().mapToLong(pass -> pass[outcome]).sorted().toArray()[SPLIT_PASSES / 2];
    }
    return reply;
  }

  private long[] timeStretches(byte[] outcomes) {
    long[] elapsed = new long[FREED + 1];
    startAnew();
    for (int from = 0, to = 0; from < outcomes.length; from = to) {
      while (to < outcomes.length && outcomes[to] == outcomes[from]) to++;
      long before = System.nanoTime();
      long start = System.nanoTime();
      replay(from, to);
      elapsed[outcomes[from]] += System.nanoTime() - start - (start - before);
    }
    return elapsed;
  }

  long[] drop() {
    heap.close();
    pages.releaseAll();
    return new long[0];
  }

  private void startAnew() {
    Arrays.fill(blocks, 0);
    heap = heaps.build();
  }

  @Override
  void freeEverything() {
    if (needsNewHeap) startAnew();
    else Replays.freeAll(heap, blocks, trace);
  }

  // Not through apply(): with all three calls in it, that is too large for the JIT compiler to
  // inline.
  @Override
  long replay(int from, int to) {
    ByteBuffer bytes = pages.bytes();
    long failed = 0;
    for (int call = from; call < to; call++) {
      int slot = trace.slot(call);
      if (trace.kind(call) == Trace.FREE) {
        heap.free(blocks[slot]);
        blocks[slot] = 0;
        continue;
      }
      long block =
          trace.kind(call) == Trace.ALLOCATE
              ? heap.allocate(trace.size(call))
              : heap.reallocate(blocks[slot], trace.size(call));
      if (block != 0) {
        blocks[slot] = block;
        bytes.put((int) block, (byte) 1);
      } else {
        failed++;
      }
    }
    return failed;
  }

  private long apply(int call) {
    return Replays.apply(heap, blocks, trace.kind(call), trace.slot(call), trace.size(call));
  }
}
