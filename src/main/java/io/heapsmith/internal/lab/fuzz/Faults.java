package io.heapsmith.internal.lab.fuzz;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The distinct faults of one allocator. One that needs a special kind of call is kept out of the
 * way by leaving such calls out. One that ordinary calls show keeps coming back, so it is known by
 * its signature, and passed over.
 */
final class Faults {
  private static final Duration TIME_TO_SHRINK_ANOTHER = Duration.ofSeconds(4);

  /** After so many failures that are nothing new, there is little hope of one that is. */
  private static final int MOST_REPEATS = 300;

  /** What it counts for when a failure turns out to be nothing new only after it is shrunk. */
  private static final int REPEATS_IN_A_SHRINK = 50;

  private final JudgedSubject target;
  private final int most;
  private final List<Fault> faults = new ArrayList<>();
  private final Set<String> signatures = new HashSet<>();
  private int repeats;
  private boolean cannotStart;
  private boolean hangs;

  Faults(JudgedSubject target, int most) {
    this.target = target;
    this.most = most;
  }

  List<Fault> list() {
    return List.copyOf(faults);
  }

  boolean areEnough() {
    return faults.size() >= most || repeats >= MOST_REPEATS || cannotStart;
  }

  /** Runs a scenario. A hang is waited for in full only once. */
  Optional<Failure> tryOut(Scenario scenario) {
    if (cannotStart) return Optional.empty();
    return (hangs ? target.runImpatiently(scenario) : target.run(scenario))
        .map(finding -> new Failure(scenario, finding));
  }

  void add(Failure failure) {
    if (faults.size() >= most) return;
    if (isKnown(failure.finding())) {
      repeats += failure.finding().kind().equals(Finding.HANG) ? 10 : 1;
      return;
    }
    Failure shrunk =
        faults.isEmpty()
            ? Shrinker.shrink(target, failure)
            : Shrinker.shrink(target, failure, TIME_TO_SHRINK_ANOTHER);
    if (isKnown(shrunk.finding()) || followsFromKnown(shrunk.scenario())) {
      repeats += REPEATS_IN_A_SHRINK;
      remember(failure.finding());
      return;
    }
    Omission omission =
        Stream.of(Omission.values())
            .filter(calls -> !target.leavesOut(calls) && calls.explains(shrunk, target))
            .findFirst()
            .orElse(null);
    if (omission != Omission.HUGE_SIZES || !isListedForFilling(shrunk.finding()))
      faults.add(new Fault(shrunk, omission));
    if (omission != null) {
      target.leaveOut(omission);
    } else {
      cannotStart = shrunk.finding().call() < 0;
      remember(failure.finding());
      remember(shrunk.finding());
    }
  }

  // What goes wrong when the heap is full goes wrong for a huge size too.
  private boolean isListedForFilling(Finding finding) {
    return faults.stream()
        .filter(fault -> fault.omission() == Omission.FILLING)
        .anyMatch(fault -> fault.failure().finding().signature().equals(finding.signature()));
  }

  private void remember(Finding finding) {
    signatures.add(finding.signature());
    hangs |= finding.kind().equals(Finding.HANG);
  }

  private boolean isKnown(Finding finding) {
    return signatures.contains(finding.signature())
        || (hangs && finding.kind().equals(Finding.HANG));
  }

  // One mistake shows in many ways. If a call less shows a known fault, this is likely one more
  // way.
  private boolean followsFromKnown(Scenario scenario) {
    if (signatures.isEmpty()) return false;
    int count = scenario.calls().size();
    return count > Subject.SHORT_SCENARIO
        || IntStream.range(0, count)
            .mapToObj(index -> target.runImpatiently(without(scenario, index)))
            .flatMap(Optional::stream)
            .anyMatch(this::isKnown);
  }

  private static Scenario without(Scenario scenario, int index) {
    List<Call> calls = new ArrayList<>(scenario.calls());
    calls.remove(index);
    return scenario.with(calls);
  }
}
