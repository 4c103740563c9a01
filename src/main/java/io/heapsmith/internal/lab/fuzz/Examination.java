package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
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

  private static final String PROBES = "probes of reuse, merging and sizes";
  private static final Duration TIME_FOR_PROBES = Duration.ofSeconds(5);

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
    if (!JudgedSubject.meetsWhenNew(subject, main, 1)) return List.of(main);
    return Stream.of(main / 16, main / 4, main, 4 * main)
        .filter(
            heap ->
                heap == main
                    || (heap <= LARGEST_HEAP
                        && JudgedSubject.meetsWhenNew(subject, heap, Judge.PAGE)))
        .toList();
  }

  /** Marks every smoke check, and after those stops at the first fault. */
  public Search run(
      Generator generator,
      Budget budget,
      BiConsumer<String, Mark> marks,
      Search.Progress progress) {
    Optional<Failure> early = smokeChecks(marks).or(() -> probes(budget, marks));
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
      if (failures.stream().anyMatch(Examination::endsSmokeChecks)
          || mainHeap < smoke.smallestHeap()) {
        marks.accept(smoke.name(), Mark.SKIPPED);
        continue;
      }
      Optional<Failure> failure = failureOf(target, new Scenario(mainHeap, smoke.calls()));
      marks.accept(smoke.name(), failure.isEmpty() ? Mark.OK : Mark.FAILED);
      failure.ifPresent(failures::add);
    }
    return failures.stream().findFirst();
  }

  // The others would only say the same, or keep the user waiting.
  private static boolean endsSmokeChecks(Failure failure) {
    return failure.finding().call() < 0 || failure.finding().kind().equals(Finding.HANG);
  }

  // They do not count against the budget, and only a very slow allocator leaves some undone.
  private Optional<Failure> probes(Budget budget, BiConsumer<String, Mark> marks) {
    long start = System.nanoTime();
    long patience = Math.max(TIME_FOR_PROBES.toNanos(), budget.time().toNanos() / 2);
    int heap = target.smallestHeap();
    for (Scenario probe : Probes.all(heap, target.largestWhenNew(heap), mainHeap)) {
      if (System.nanoTime() - start > patience) {
        marks.accept("some probes, for lack of --time", Mark.SKIPPED);
        return Optional.empty();
      }
      Optional<Failure> failure = failureOf(target, probe);
      if (failure.isPresent()) {
        marks.accept(PROBES, Mark.FAILED);
        return failure;
      }
    }
    marks.accept(PROBES, Mark.OK);
    return Optional.empty();
  }

  private Optional<Failure> shrunkNote() {
    if (!strict) return Optional.empty();
    return target.notes().stream()
        // A note about no call, such as a missing realloc, has nothing to reproduce.
        .min(Comparator.comparing((Failure note) -> note.finding().call() < 0))
        .map(note -> Shrinker.shrink(target.forbidding(note.finding().kind()), note));
  }

  private static Optional<Failure> failureOf(Target target, Scenario scenario) {
    return target.run(scenario).map(finding -> new Failure(scenario, finding));
  }
}
