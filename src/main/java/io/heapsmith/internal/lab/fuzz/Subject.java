package io.heapsmith.internal.lab.fuzz;

/** Someone else's allocator. It makes calls and says what it saw; a {@link Judge} does the rest. */
public interface Subject {
  /** Up to this many calls, every block's bytes are checked after every call. */
  int SHORT_SCENARIO = 64;

  /** A scenario ends once this much is written, as a subject with its own pages never runs out. */
  int MOST_BYTES_FILLED = 64 << 20;

  /**
   * Makes the calls on a new heap. It fills each block, and checks the bytes at least before the
   * block's next call and at the end.
   */
  Observation execute(Scenario scenario, boolean patient);

  /** Whether it has a calloc. */
  default boolean canZero() {
    return false;
  }

  /** Stops making the calls, if they are ones that it adds to a scenario by itself. */
  default void leaveOut(Omission calls) {}
}
