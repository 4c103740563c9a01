package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.lab.trace.Trace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** The points in a trace at which a report looks at memory: evenly spaced, and the peak. */
public final class Moments {
  private static final int STEPS = 50;

  private final List<Integer> calls;
  private final List<Long> requested = new ArrayList<>();
  private final int peak;

  public Moments(Trace trace) {
    calls =
        IntStream.concat(
                IntStream.of(trace.peakAt() + 1),
                IntStream.rangeClosed(1, STEPS)
                    .map(step -> (int) ((long) trace.calls() * step / STEPS)))
            .filter(made -> made > 0)
            .distinct()
            .sorted()
            .boxed()
            .toList();
    peak = calls.indexOf(trace.peakAt() + 1);
    int[] sizes = new int[trace.slots()];
    long live = 0;
    int call = 0;
    for (int until : calls) {
      for (; call < until; call++) {
        if (trace.size(call) == Trace.IMPOSSIBLE) continue;
        live += (long) trace.size(call) - sizes[trace.slot(call)];
        sizes[trace.slot(call)] = trace.size(call);
      }
      requested.add(live);
    }
  }

  /** How many calls have been made at each moment; the last is all of them. */
  public List<Integer> calls() {
    return calls;
  }

  /** The live bytes at each moment, if every possible request is met. */
  public List<Long> requested() {
    return Collections.unmodifiableList(requested);
  }

  /** The index of the moment with the most live bytes. */
  public int peak() {
    return peak;
  }
}
