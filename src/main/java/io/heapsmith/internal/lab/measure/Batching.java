package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import java.util.Random;
import java.util.stream.IntStream;

/** Traces whose calls can be made by the batch. */
public final class Batching {
  private static final int LIVE_BLOCKS = 4096;
  private static final int REPLACEMENTS = 1 << 16;
  private static final int WINDOW = 2 * Overhead.BATCH;

  private Batching() {}

  /** Keeps 4,096 blocks of 16..1024 bytes live, and replaces one at random again and again. */
  public static Trace churn() {
    Random random = new Random(1);
    Trace.Builder trace = new Trace.Builder();
    int[] live =
        IntStream.generate(() -> trace.allocate(random.nextInt(16, 1025)))
            .limit(LIVE_BLOCKS)
            .toArray();
    for (int i = 0; i < REPLACEMENTS; i++) {
      int chosen = random.nextInt(LIVE_BLOCKS);
      trace.free(live[chosen]);
      live[chosen] = trace.allocate(random.nextInt(16, 1025));
    }
    return trace.build("churn");
  }

  /**
   * Within each 512 calls, puts the allocations first and the frees last, which keeps each block's
   * own calls in order. Requests that no heap can meet are left out.
   */
  public static Trace grouped(Trace trace) {
    Trace.Builder grouped = new Trace.Builder();
    // A slot may hold several blocks in one window, so each call notes which it means.
    int[] newSlots = new int[trace.slots()];
    int[] meant = new int[WINDOW];
    for (int from = 0; from < trace.calls(); from += WINDOW) {
      int count = Math.min(WINDOW, trace.calls() - from);
      for (int i = 0; i < count; i++) {
        int slot = trace.slot(from + i);
        meant[i] = newSlots[slot];
        if (trace.kind(from + i) == Trace.FREE) {
          newSlots[slot] = Trace.Builder.NO_SLOT;
        } else if (trace.size(from + i) == Trace.IMPOSSIBLE) {
          meant[i] = Trace.Builder.NO_SLOT;
        } else if (meant[i] == Trace.Builder.NO_SLOT) {
          newSlots[slot] = grouped.allocate(trace.size(from + i));
        }
      }
      for (int i = 0; i < count; i++) {
        if (trace.kind(from + i) == Trace.REALLOCATE && meant[i] != Trace.Builder.NO_SLOT)
          grouped.reallocate(meant[i], trace.size(from + i));
      }
      for (int i = 0; i < count; i++) {
        if (trace.kind(from + i) == Trace.FREE) grouped.free(meant[i]);
      }
    }
    if (grouped.calls() == 0)
      throw new BadInputException(trace.name() + " has no request that a heap can meet");
    return grouped.build(trace.name());
  }
}
