package io.heapsmith.internal.lab.fuzz;

import java.util.Optional;

/** Something that scenarios can be run on. */
public interface Target {
  /** Makes up a scenario that suits this target. */
  Scenario scenarioFrom(Generator generator);

  /** Runs the scenario on a new heap, and returns the first thing that goes wrong. */
  Optional<Finding> run(Scenario scenario);

  /** The same, for the shrinker's many tries; it may take a slow call for a hang. */
  default Optional<Finding> runImpatiently(Scenario scenario) {
    return run(scenario);
  }

  /** Whether the shrinker may try it. */
  default boolean admits(Scenario scenario) {
    return true;
  }

  /** A scenario's heap is not shrunk below this. */
  int smallestHeap();

  /** How many calls all runs have made. Those that were skipped do not count. */
  long callsMade();
}
