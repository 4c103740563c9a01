package io.heapsmith.internal.fuzz;

import java.util.Optional;

/** Something that scenarios can be run on. */
public interface Target {
  /** Runs the scenario on a new heap, and returns the first thing that goes wrong. */
  Optional<Finding> run(Scenario scenario);
}
