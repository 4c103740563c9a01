package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.time.Duration;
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

  /** What the random calls took, and each distinct fault in the order found. */
  public record Result(long calls, Duration time, boolean searchFailed, List<Fault> faults) {}

  /** Marks every smoke check, and goes on until it has {@code mostFaults}. */
  public Result run(
      Generator generator,
      Budget budget,
      int mostFaults,
      BiConsumer<String, Mark> marks,
      Search.Progress progress) {
    Faults faults = new Faults(target, mostFaults);
    smokeChecks(faults, marks);
    if (!faults.areEnough()) probes(faults, budget, marks);
    long calls = 0;
    Duration time = Duration.ZERO;
    boolean failed = false;
    while (!faults.areEnough() && calls < budget.calls() && time.compareTo(budget.time()) < 0) {
      long start = System.nanoTime();
      Scenario scenario =
          target.allowed(target.scenarioFrom(generator)).first(budget.calls() - calls);
      long before = target.callsMade();
      Optional<Failure> failure = faults.tryOut(scenario);
      calls += target.callsMade() - before;
      time = time.plusNanos(System.nanoTime() - start);
      failed |= failure.isPresent();
      failure.ifPresent(faults::add);
      progress.reached(budget.shareSpent(calls, time));
    }
    if (!faults.list().isEmpty() && mostFaults > 1)
      Probes.ofRareCalls(mainHeap, target.canZero()).forEach(probe -> check(faults, probe));
    List<Fault> found =
        faults.list().isEmpty()
            ? shrunkNote().stream().map(note -> new Fault(note, null)).toList()
            : faults.list();
    return new Result(calls, time, failed, found);
  }

  /** Refuses a scenario that is not for someone else's allocator. */
  public static void requireCommonCalls(Scenario scenario) {
    for (Call call : scenario.calls()) {
      if (!call.kind().isBasic() && call.kind() != Call.Kind.ALLOCATE_ZEROED)
        throw new BadInputException(
            "the reproducer has calls that only the built-in algorithms take");
    }
  }

  /** Runs one scenario as it is. */
  public static Optional<Failure> replay(
      Subject subject, Scenario scenario, boolean strict, Consumer<Finding> notes) {
    requireCommonCalls(scenario);
    if (!subject.canZero() && scenario.calls().stream().anyMatch(call -> !call.kind().isBasic()))
      throw new BadInputException(
          "the reproducer has alloc-zeroed, and this allocator has no calloc");
    JudgedSubject target = new JudgedSubject(subject, List.of(scenario.heap()), null);
    Optional<Failure> fault = target.run(scenario).map(finding -> new Failure(scenario, finding));
    target.notes().forEach(note -> notes.accept(note.finding()));
    return fault.or(
        () ->
            strict ? target.notes().stream().reduce((earlier, later) -> later) : Optional.empty());
  }

  public List<Finding> notes() {
    return target.notes().stream().map(Failure::finding).toList();
  }

  /** Returns whether the scenario passed. */
  private boolean check(Faults faults, Scenario scenario) {
    Optional<Failure> failure = faults.tryOut(target.allowed(scenario));
    failure.ifPresent(faults::add);
    return failure.isEmpty();
  }

  private void smokeChecks(Faults faults, BiConsumer<String, Mark> marks) {
    for (Probes.Smoke smoke : Probes.smokeChecks(mainHeap)) {
      if (faults.areEnough() || mainHeap < smoke.smallestHeap()) {
        marks.accept(smoke.name(), Mark.SKIPPED);
      } else {
        boolean passed = check(faults, new Scenario(mainHeap, smoke.calls()));
        marks.accept(smoke.name(), passed ? Mark.OK : Mark.FAILED);
      }
    }
  }

  // They do not count against the budget, and only a very slow allocator leaves some undone.
  private void probes(Faults faults, Budget budget, BiConsumer<String, Mark> marks) {
    long patience = Math.max(TIME_FOR_PROBES.toNanos(), budget.time().toNanos() / 2);
    long start = System.nanoTime();
    int heap = target.smallestHeap();
    boolean passed = true;
    for (Scenario probe : Probes.all(heap, target.largestWhenNew(heap), mainHeap)) {
      if (System.nanoTime() - start > patience) {
        if (!passed) break;
        marks.accept("some probes, for lack of --time", Mark.SKIPPED);
        return;
      }
      passed &= check(faults, probe);
      if (faults.areEnough()) break;
    }
    marks.accept(PROBES, passed ? Mark.OK : Mark.FAILED);
  }

  private Optional<Failure> shrunkNote() {
    if (!strict) return Optional.empty();
    return target.notes().stream()
        // A note about no call, such as a missing realloc, has nothing to reproduce.
        .min(Comparator.comparing((Failure note) -> note.finding().call() < 0))
        .map(note -> Shrinker.shrink(target.forbidding(note.finding().kind()), note));
  }
}
