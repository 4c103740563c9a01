package io.heapsmith.internal.lab.fuzz;

import java.util.Optional;

/** What a {@link Subject} saw. */
public final class Observation {
  /** The result of a refusal or a free. Any other is a block's offset from the region. */
  public static final long NO_BLOCK = Long.MIN_VALUE;

  /** The result of a call that was skipped, or did not return. */
  public static final long NONE = Long.MIN_VALUE + 1;

  final long[] results;
  final Optional<Finding> stop;
  final boolean canReallocate;

  /** There is a result for each call; {@code stop} is what ended the run, if anything did. */
  public Observation(long[] results, Optional<Finding> stop, boolean canReallocate) {
    this.results = results;
    this.stop = stop;
    this.canReallocate = canReallocate;
  }
}
