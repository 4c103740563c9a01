package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Call.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Makes a failing scenario as small as it can, keeping the kind of finding the same. */
final class Shrinker {
  // Bounds the wait for a very slow allocator. Others are done long before.
  private static final Duration LIMIT = Duration.ofSeconds(20);

  // Passes that try each call against each other wait until there are this few.
  private static final int FEW_CALLS = 24;

  private final Target target;
  private final long deadline = System.nanoTime() + LIMIT.toNanos();
  private Scenario best;
  private final String kind;

  private Shrinker(Target target, Failure failure) {
    this.target = target;
    this.kind = failure.finding().kind();
    this.best = failure.scenario().first(failure.finding().call() + 1L);
  }

  /** Returns the original if the smaller one does not fail again when run with full patience. */
  static Failure shrink(Target target, Failure failure) {
    Shrinker shrinker = new Shrinker(target, failure);
    if (shrinker.best.calls().isEmpty()) return new Failure(shrinker.best, failure.finding());
    Scenario smallest = shrinker.smallest();
    return target
        .run(smallest)
        .filter(shrinker::willDo)
        .map(finding -> new Failure(smallest, finding))
        .orElse(failure);
  }

  private Scenario smallest() {
    Scenario before;
    do {
      before = best;
      dropRuns();
      dropBlocks();
      foldRequests();
      halveHeap();
      if (calls().size() <= FEW_CALLS) dropPairs();
      // Lowering sizes takes many tries, and makes calls harder to drop, so it comes last.
      if (best.equals(before)) simplifyCalls();
    } while (!best.equals(before));
    renumber();
    return best;
  }

  // A hang is a late sign of damage, which fewer calls often show in another way.
  private boolean willDo(Finding finding) {
    return finding.kind().equals(kind) || kind.equals(Finding.HANG);
  }

  private List<Call> calls() {
    return best.calls();
  }

  /** Takes the candidate as the best so far, if it fails in the same way. */
  private boolean adopt(Scenario candidate) {
    if (candidate.equals(best) || System.nanoTime() - deadline > 0) return false;
    Optional<Finding> finding = target.runImpatiently(candidate).filter(this::willDo);
    finding.ifPresent(found -> best = candidate.first(found.call() + 1L));
    return finding.isPresent();
  }

  private boolean adoptEdit(Consumer<List<Call>> edit) {
    List<Call> edited = new ArrayList<>(calls());
    edit.accept(edited);
    return adopt(best.with(edited));
  }

  private void dropRuns() {
    for (int length = Integer.highestOneBit(calls().size()); length > 0; length /= 2) {
      for (int from = 0; from < calls().size(); ) {
        int start = from;
        int end = Math.min(from + length, calls().size());
        if (!adoptEdit(calls -> calls.subList(start, end).clear())) from = end;
      }
    }
  }

  // Dropping a free without its allocation, or the reverse, often changes too much.
  private void dropBlocks() {
    for (int id : ids()) adoptEdit(calls -> calls.removeIf(call -> call.id() == id));
  }

  private void dropPairs() {
    for (int i = 0; i < calls().size(); i++) {
      for (int j = i + 1; j < calls().size(); j++) {
        int first = i;
        int second = j;
        adoptEdit(
            calls -> {
              calls.remove(second);
              calls.remove(first);
            });
      }
    }
  }

  // Many requests that only fill the heap become one.
  private void foldRequests() {
    for (int i = calls().size() - 1; i > 0; i = Math.min(i, calls().size()) - 1) {
      int nearest = calls().size() <= FEW_CALLS ? 0 : i - 1;
      int into = i - 1;
      while (into >= nearest && !fold(i, into)) into--;
    }
  }

  // Each block also costs a header and padding, which the folded one may have to make up.
  private boolean fold(int from, int into) {
    Call gone = calls().get(from);
    Call kept = calls().get(into);
    if (!isOrdinaryRequest(gone) || !isOrdinaryRequest(kept)) return false;
    for (long overhead : new long[] {0, 16, 32}) {
      if (adoptEdit(
          calls -> {
            calls.set(into, kept.withSize(kept.size() + gone.size() + overhead));
            calls.remove(from);
          })) return true;
    }
    return false;
  }

  private boolean isOrdinaryRequest(Call call) {
    return call.kind() == Kind.ALLOCATE && call.size() >= 0 && call.size() <= best.heap();
  }

  private void halveHeap() {
    while (best.heap() / 2 >= target.smallestHeap()) {
      List<Call> halved = calls().stream().map(call -> call.withSize(call.size() / 2)).toList();
      int heap = best.heap() / 2;
      if (!adopt(new Scenario(heap, calls())) && !adopt(new Scenario(heap, halved))) return;
    }
  }

  private void simplifyCalls() {
    for (int i = 0; i < calls().size(); i++) {
      Call call = calls().get(i);
      Kind plainer = call.kind().plainer();
      int index = i;
      if (plainer != call.kind())
        adoptEdit(calls -> calls.set(index, new Call(plainer, call.id(), call.size(), 0)));
      lowerSize(i);
    }
  }

  private void lowerSize(int index) {
    long passes = 0;
    while (index < calls().size() && calls().get(index).size() > passes + 1) {
      Call call = calls().get(index);
      long size = passes == 0 ? 1 : passes + (call.size() - passes) / 2;
      if (!adoptEdit(calls -> calls.set(index, call.withSize(size)))) passes = size;
    }
  }

  private void renumber() {
    List<Integer> ids = ids();
    adoptEdit(
        calls ->
            calls.replaceAll(
                call -> new Call(call.kind(), ids.indexOf(call.id()), call.size(), call.extra())));
  }

  private List<Integer> ids() {
    return calls().stream().map(Call::id).distinct().toList();
  }
}
