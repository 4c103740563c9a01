package io.heapsmith.internal.fuzz;

import java.util.List;

/** Calls to make on a new heap of a given size. */
public record Scenario(int heap, List<Call> calls) {
  Scenario upTo(int lastCall) {
    return new Scenario(heap, calls.subList(0, Math.min(lastCall + 1, calls.size())));
  }
}
