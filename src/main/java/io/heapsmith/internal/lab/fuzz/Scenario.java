package io.heapsmith.internal.lab.fuzz;

import java.util.List;

/** Calls to make on a new heap of a given size. */
public record Scenario(int heap, List<Call> calls) {
  public static final int MOST_CALLS = 100_000;

  Scenario first(long count) {
    return with(calls.subList(0, (int) Math.min(count, calls.size())));
  }

  Scenario with(List<Call> others) {
    return new Scenario(heap, others);
  }
}
