package io.heapsmith.internal.lab.fuzz;

import org.jspecify.annotations.Nullable;

/**
 * One of an allocator's distinct faults, shrunk.
 *
 * @param omission the calls that it needs, which the search went on without; null if ordinary calls
 *     show it
 */
public record Fault(Failure failure, @Nullable Omission omission) {
  /** Whether the search could still meet its cause after it. */
  public boolean mayCauseOthers() {
    return omission == null || omission == Omission.CHECKER;
  }
}
