package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Call.Kind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * A kind of call that a search can do without, once it has shown a fault. The narrowest is first.
 */
public enum Omission {
  DESTROYING("destroying the heap"),
  OVERFLOWING_CALLOC("a calloc that overflows"),
  HUGE_SIZES("sizes of 2 GiB and more"),
  SIZE_ZERO("size 0"),
  BAD_FREES("bad frees"),
  CALLOC("calloc"),
  REALLOC("realloc"),
  FILLING("requests that add up to over half of the heap"),
  CHECKER("the heap checker");

  /** More than most allocators add to a block. */
  private static final int OVERHEAD = 64;

  private final String words;

  Omission(String words) {
    this.words = words;
  }

  @Override
  public String toString() {
    return words;
  }

  /** The scenario without such calls, and otherwise as like it as can be. */
  Scenario from(Scenario scenario) {
    return switch (this) {
      case DESTROYING, CHECKER -> scenario;
      case OVERFLOWING_CALLOC -> dropping(scenario, Call::overflows);
      case HUGE_SIZES -> dropping(scenario, call -> call.bytes() >>> 31 != 0 && !call.overflows());
      case SIZE_ZERO ->
          changing(
              scenario, call -> call.isRequest() && call.size() == 0 ? call.withSize(1) : call);
      case BAD_FREES -> dropping(scenario, call -> call.kind() == Kind.BAD_FREE);
      case CALLOC ->
          changing(
              scenario,
              call ->
                  call.kind() == Kind.ALLOCATE_ZEROED && !call.overflows()
                      ? Call.allocate(call.id(), call.bytes())
                      : call);
      case REALLOC -> withMovesByHand(scenario);
      case FILLING -> withinHalf(scenario);
    };
  }

  /** Whether the failure would not happen without such calls. */
  boolean explains(Failure failure, Target target) {
    Finding finding = failure.finding();
    if (this == DESTROYING) return finding.call() == failure.scenario().calls().size();
    if (this == CHECKER) return finding.kind().equals(Finding.CHECKER);
    Scenario without = from(failure.scenario());
    return !without.equals(failure.scenario()) && target.runImpatiently(without).isEmpty();
  }

  private static Scenario dropping(Scenario scenario, Predicate<Call> unwanted) {
    return scenario.with(scenario.calls().stream().filter(unwanted.negate()).toList());
  }

  private static Scenario changing(Scenario scenario, UnaryOperator<Call> change) {
    return scenario.with(scenario.calls().stream().map(change).toList());
  }

  // The new block takes an id from the top, where the generator's have not reached.
  private static Scenario withMovesByHand(Scenario scenario) {
    Map<Integer, Integer> moved = new HashMap<>();
    List<Call> calls = new ArrayList<>();
    int spare = Call.IDS - 2;
    for (Call call : scenario.calls()) {
      int id = moved.getOrDefault(call.id(), call.id());
      if (call.kind() == Kind.REALLOCATE) {
        calls.addAll(List.of(Call.allocate(spare, call.size()), Call.free(id)));
        moved.put(call.id(), spare);
        spare = Math.floorMod(spare - 1, Call.IDS);
      } else {
        calls.add(call.withId(id));
      }
    }
    return scenario.with(calls);
  }

  // Frees earn no room back, as the allocator may not reuse memory.
  private static Scenario withinHalf(Scenario scenario) {
    List<Call> calls = new ArrayList<>();
    long room = scenario.heap() / 2;
    for (Call call : scenario.calls()) {
      long cost = call.isRequest() && call.bytes() >>> 31 == 0 ? call.bytes() + OVERHEAD : 0;
      if (cost > room) continue;
      room -= cost;
      calls.add(call);
    }
    return scenario.with(calls);
  }
}
