package io.heapsmith.internal.lab.fuzz;

import java.util.List;
import java.util.Optional;

/** What a {@link Subject} saw. */
public final class Observation {
  /** The result of a refusal or a free. Any other is a block's offset from the region. */
  public static final long NO_BLOCK = Long.MIN_VALUE;

  /** The result of a call that was skipped, or did not return. */
  public static final long NONE = Long.MIN_VALUE + 1;

  /**
   * What an allocator offers, and what its convention allows it.
   *
   * @param mayBeSmall whether it may fairly have no room for a page
   * @param alignment what a block of over 8 bytes should have
   */
  record Habits(boolean canReallocate, boolean hasOwnMemory, boolean mayBeSmall, int alignment) {}

  final long[] results;
  final Optional<Finding> stop;
  final Habits habits;
  final List<Finding> notes;

  /** There is a result for each call; {@code stop} is what ended the run, if anything did. */
  public Observation(long[] results, Optional<Finding> stop, boolean canReallocate) {
    this(results, stop, new Habits(canReallocate, false, false, 16), List.of());
  }

  Observation(long[] results, Optional<Finding> stop, Habits habits, List<Finding> notes) {
    this.results = results;
    this.stop = stop;
    this.habits = habits;
    this.notes = notes;
  }
}
