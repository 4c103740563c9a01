package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Call.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Makes a failing scenario as small as it can, keeping the kind of finding the same. */
final class Shrinker {
  // Bounds the wait for a very slow allocator. Others are done long before.
  private static final Duration LIMIT = Duration.ofSeconds(20);

  // Passes that try each call against each other wait until there are this few.
  private static final int FEW_CALLS = 24;

  private static final int SHORT_ENOUGH = 6;
  private static final int MOST_OVERHEAD = 512;
  private static final int MOST_MISSES = 300;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Target target;
  private final long deadline;
  private Scenario best;
  private final String kind;

  private Shrinker(Target target, Failure failure, Duration limit) {
    this.deadline = System.nanoTime() + limit.toNanos();
    this.target = target;
    this.kind = failure.finding().kind();
    this.best = failure.scenario().first(failure.finding().call() + 1L);
  }

  /** Returns the original if the smaller one does not fail again when run with full patience. */
  static Failure shrink(Target target, Failure failure) {
    return shrink(target, failure, LIMIT);
  }

  static Failure shrink(Target target, Failure failure, Duration limit) {
    Shrinker shrinker = new Shrinker(target, failure, limit);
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
      // The passes that take few tries, however many calls there are, come first.
      dropRunsOfBlocks(FEW_CALLS);
      halveHeap();
      fillHeapAtOnce();
      thinOut();
      dropRuns();
      dropRunsOfBlocks(Integer.MAX_VALUE);
      foldRequests();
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
    if (candidate.equals(best) || System.nanoTime() - deadline > 0 || !target.admits(candidate))
      return false;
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
  private void dropRunsOfBlocks(int mostRuns) {
    for (int length = Integer.highestOneBit(ids().size());
        length > 0 && ids().size() / length <= mostRuns;
        length /= 2) {
      List<Integer> ids = ids();
      for (int from = 0; from < ids.size(); from += length) {
        Set<Integer> run = Set.copyOf(ids.subList(from, Math.min(from + length, ids.size())));
        adoptEdit(calls -> calls.removeIf(call -> run.contains(call.id())));
      }
    }
  }

  // Where only the last few calls matter, and the rest bring them to the heap's end, one request
  // may do as much. It has to leave just the right room, which depends on headers that are unknown.
  private void fillHeapAtOnce() {
    for (int kept = 0; kept <= 3 && calls().size() > kept + SHORT_ENOUGH; kept++) {
      List<Call> last = calls().subList(calls().size() - kept, calls().size());
      int heap = target.smallestHeap();
      long room = heap - last.stream().mapToLong(Call::bytes).sum();
      for (long size = room; size > 0 && size <= heap && room - size < MOST_OVERHEAD; size -= 8) {
        List<Call> calls = new ArrayList<>(List.of(Call.allocate(Call.IDS - 1, size)));
        calls.addAll(last);
        if (adopt(new Scenario(heap, calls))) return;
      }
    }
  }

  // Some faults need a crowded heap, so that no block can go unless others grow. This keeps a
  // random
  // few of the blocks, at sizes that take about the same room.
  private void thinOut() {
    for (int misses = 0; misses < MOST_MISSES && calls().size() > SHORT_ENOUGH; misses++) {
      double share = 1 / (1.1 + random.nextDouble() * (1 << random.nextInt(7)));
      double growth = random.nextInt(4) == 0 ? 1 : (0.8 + random.nextDouble()) / share;
      Set<Integer> kept = new HashSet<>(List.of(calls().get(calls().size() - 1).id()));
      ids().stream().filter(id -> random.nextDouble() < share).forEach(kept::add);
      long spared = random.nextBoolean() ? 0 : calls().get(calls().size() - 1).size();
      List<Call> fewer =
          calls().stream()
              .filter(call -> kept.contains(call.id()))
              .map(call -> call.size() == spared ? call : grown(call, growth))
              .toList();
      if (fewer.size() < calls().size() && adopt(best.with(fewer))) misses = 0;
    }
  }

  // The size's low bits stay, since faults often depend on them.
  private Call grown(Call call, double growth) {
    if (!call.isRequest() || call.size() <= 0 || call.size() > best.heap()) return call;
    long more = (long) ((call.size() + 16) * (growth - 1)) / 16 * 16;
    return call.withSize(Math.max(1, call.size() + more));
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
      if (!adopt(new Scenario(heap, calls()))
          && !adopt(new Scenario(heap, halved))
          && !adopt(new Scenario(heap, requestsCutBy(best.heap() - heap)))) return;
    }
  }

  // The largest lose most, and the room left at the heap's end stays what it was.
  private List<Call> requestsCutBy(long bytes) {
    List<Call> calls = new ArrayList<>(calls());
    List<Call> largestFirst =
        calls.stream()
            .filter(this::isOrdinaryRequest)
            .sorted(Comparator.comparing(Call::size).reversed())
            .toList();
    for (Call call : largestFirst) {
      long cut = Math.min(bytes, Math.max(call.size() - MOST_OVERHEAD, 0) / 16 * 16);
      calls.set(calls.indexOf(call), call.withSize(call.size() - cut));
      bytes -= cut;
    }
    return calls;
  }

  private void simplifyCalls() {
    lowerSizesTogether();
    for (int i = 0; i < calls().size(); i++) {
      Call call = calls().get(i);
      Kind plainer = call.kind().plainer();
      int index = i;
      if (plainer != call.kind())
        adoptEdit(calls -> calls.set(index, new Call(plainer, call.id(), call.size(), 0)));
      if (call.kind() == Kind.REALLOCATE && index < calls().size())
        adoptEdit(calls -> calls.set(index, Call.free(call.id())));
      lowerSize(i);
    }
  }

  // A request may have to match a hole that another left, and then neither can shrink alone.
  private void lowerSizesTogether() {
    boolean halved = true;
    while (halved) halved = adoptEdit(calls -> calls.replaceAll(call -> grown(call, 0.5)));
    for (long size :
        calls().stream().map(Call::bytes).filter(bytes -> bytes > 1).distinct().toList()) {
      long now = size;
      while (now > 1 && replaceSize(now, now / 2)) now /= 2;
    }
  }

  private boolean replaceSize(long size, long other) {
    return adoptEdit(
        calls ->
            calls.replaceAll(
                call -> call.isRequest() && call.size() == size ? call.withSize(other) : call));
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
    adoptEdit(calls -> calls.replaceAll(call -> call.withId(ids.indexOf(call.id()))));
  }

  private List<Integer> ids() {
    return calls().stream().map(Call::id).distinct().toList();
  }
}
