package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.lab.trace.Trace;
import java.util.List;
import java.util.stream.LongStream;

/**
 * What a trace asks for. Bucket {@code i} of a histogram counts the values above {@code 2^(i-1)},
 * up to {@code 2^i}.
 *
 * @param sizes the bytes of each request, to allocate or to reallocate
 * @param lifetimes the calls from each block's allocation to its free
 * @param neverFreed how many blocks are live at the end
 */
public record Profile(
    String name,
    int calls,
    long peakRequested,
    List<Long> sizes,
    List<Long> lifetimes,
    long neverFreed) {
  private static final int BUCKETS = 33;

  public static Profile of(Trace trace) {
    long[] sizes = new long[BUCKETS];
    long[] lifetimes = new long[BUCKETS];
    int[] bornAt = new int[trace.slots()];
    long live = 0;
    for (int call = 0; call < trace.calls(); call++) {
      int slot = trace.slot(call);
      if (trace.kind(call) != Trace.FREE) sizes[bucketOf(trace.size(call))]++;
      if (trace.kind(call) == Trace.ALLOCATE) {
        bornAt[slot] = call;
        live++;
      } else if (trace.kind(call) == Trace.FREE && slot != Trace.Builder.NO_SLOT) {
        lifetimes[bucketOf(call - bornAt[slot])]++;
        live--;
      }
    }
    return new Profile(
        trace.name(),
        trace.calls(),
        trace.peakRequested(),
        LongStream.of(sizes).boxed().toList(),
        LongStream.of(lifetimes).boxed().toList(),
        live);
  }

  private static int bucketOf(int value) {
    if (value == Trace.IMPOSSIBLE) return BUCKETS - 1;
    return Integer.SIZE - Integer.numberOfLeadingZeros(Math.max(value - 1, 0));
  }
}
