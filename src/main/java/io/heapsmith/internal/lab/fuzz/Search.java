package io.heapsmith.internal.lab.fuzz;

import java.time.Duration;
import java.util.Optional;

/** One search for a fault: what it took, and what it found. */
public record Search(long calls, Duration time, Optional<Failure> failure) {
  /** Runs the generator's scenarios until one fails or the budget is spent. */
  public static Search of(Target target, Generator generator, Budget budget, Progress progress) {
    long start = System.nanoTime();
    long before = target.callsMade();
    long calls = 0;
    Duration time = Duration.ZERO;
    while (calls < budget.calls() && time.compareTo(budget.time()) < 0) {
      Scenario scenario = target.scenarioFrom(generator).first(budget.calls() - calls);
      Optional<Finding> finding = target.run(scenario);
      calls = target.callsMade() - before;
      time = Duration.ofNanos(System.nanoTime() - start);
      if (finding.isPresent()) {
        Failure shrunk = Shrinker.shrink(target, new Failure(scenario, finding.get()));
        return new Search(calls, time, Optional.of(shrunk));
      }
      progress.reached(budget.shareSpent(calls, time));
    }
    return new Search(calls, time, Optional.empty());
  }

  /** Hears what share of the budget is spent, from 0 to 1. */
  public interface Progress {
    void reached(double share);
  }
}
