package io.heapsmith.internal.fuzz;

import java.util.Iterator;

import io.heapsmith.internal.trace.BadInputException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The whole check of someone's allocator: smoke checks, probes, then a seeded search. */
public final class Examination {
  /** How a smoke check went. */
  public enum Mark {
    OK,
    FAILED,
    SKIPPED
  }

  public static final int LARGEST_HEAP = 64 << 20;

  private final JudgedSubject target;
  private final int mainHeap;
  private final boolean strict;

  /**
   * @param heap the one size of region to use, or null for several that the subject accepts
   * @param strict whether a note fails the subject
   */
  public Examination(Subject subject, @Nullable Integer heap, boolean strict) {
    this.mainHeap = heap != null ? heap : firstAcceptedHeap(subject);
    this.target =
        new JudgedSubject(
            subject, heap != null ? List.of(heap) : heapsAround(subject, mainHeap), null);
    this.strict = strict;
  }

  // Some plug-ins want a large region, and say so by refusing a smaller one.
  private static int firstAcceptedHeap(Subject subject) {
    for (int heap = Judge.ROOMY_HEAP; heap <= LARGEST_HEAP; heap *= 4) {
      Scenario scenario = new Scenario(heap, List.of(Call.allocate(0, 1)));
      Optional<Finding> fault =
          Judge.verdictOn(scenario, subject.execute(scenario, false), 0).fault();
      if (fault.filter(found -> found.kind().equals(Finding.FAILS_WHEN_NEW)).isEmpty()) return heap;
    }
    return Judge.ROOMY_HEAP;
  }

  // A small region fills quickly, and a large one has room for large sizes.
  private static List<Integer> heapsAround(Subject subject, int main) {
    return Stream.of(main / 16, main / 4, main, 4 * main)
        .filter(
            heap ->
                heap == main
                    || (heap <= LARGEST_HEAP
                        && JudgedSubject.largestWhenNew(subject, heap) >= Judge.PAGE))
        .toList();
  }

  /** Stops at the first fault, but not before every smoke check has had its mark. */
  public Search run(
      Generator generator,
      Budget budget,
      BiConsumer<String, Mark> marks,
      Search.Progress progress) {
    Optional<Failure> early = smokeChecks(marks).or(() -> probes(budget.time().dividedBy(2)));
    if (early.isPresent())
      return new Search(0, Duration.ZERO, early.map(failure -> Shrinker.shrink(target, failure)));
    Search search = Search.of(target, generator, budget, progress);
    return new Search(search.calls(), search.time(), search.failure().or(this::shrunkNote));
  }

  /** Runs one scenario as it is. */
  public static Optional<Failure> replay(
      Subject subject, Scenario scenario, boolean strict, Consumer<Finding> notes) {
    if (!scenario.calls().stream().allMatch(call -> call.kind().isBasic()))
      throw new BadInputException(
          "the reproducer has calls that only the built-in algorithms take");
    JudgedSubject target = new JudgedSubject(subject, List.of(scenario.heap()), null);
    Optional<Failure> fault = failureOf(target, scenario);
    target.notes().forEach(note -> notes.accept(note.finding()));
    return fault.or(
        () ->
            strict ? target.notes().stream().reduce((earlier, later) -> later) : Optional.empty());
  }

  public List<Finding> notes() {
    return target.notes().stream().map(Failure::finding).toList();
  }

  private Optional<Failure> smokeChecks(BiConsumer<String, Mark> marks) {
    List<Failure> failures = new ArrayList<>();
    for (Probes.Smoke smoke : Probes.smokeChecks(mainHeap)) {
      boolean cannotStart = !failures.isEmpty() && failures.get(0).finding().call() < 0;
      if (cannotStart || mainHeap < smoke.smallestHeap()) {
        marks.accept(smoke.name(), Mark.SKIPPED);
        continue;
      }
      Optional<Failure> failure = failureOf(target, new Scenario(mainHeap, smoke.calls()));
      marks.accept(smoke.name(), failure.isEmpty() ? Mark.OK : Mark.FAILED);
      failure.ifPresent(failures::add);
    }
    return failures.stream().findFirst();
  }

  private Optional<Failure> probes(Duration limit) {
    long start = System.nanoTime();
    int heap = target.smallestHeap();
    Iterator<Scenario> probes = Probes.all(heap, target.largestWhenNew(heap), mainHeap).iterator();
    Optional<Failure> failure = Optional.empty();
    while (failure.isEmpty() && probes.hasNext() && System.nanoTime() - start < limit.toNanos())
      failure = failureOf(target, probes.next());
    return failure;
  }

  private Optional<Failure> shrunkNote() {
    if (!strict) return Optional.empty();
    return target.notes().stream()
        .findFirst()
        .map(note -> Shrinker.shrink(target.forbidding(note.finding().kind()), note));
  }

  private static Optional<Failure> failureOf(Target target, Scenario scenario) {
    return target.run(scenario).map(finding -> new Failure(scenario, finding));
  }
}
