package io.heapsmith;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.MallocControl;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Heapsmith's malloc, when this JVM runs on it. On another malloc, or without JNA, {@link
 * #isActive()} is false and the other calls throw {@link IllegalStateException}. Any thread may
 * call.
 */
public final class Malloc {
  /**
   * The figures of the whole process. While other threads work, they may come from slightly
   * different moments.
   *
   * @param live the bytes in blocks that have not been freed
   * @param held those, and the free memory and bookkeeping that the malloc keeps
   */
  public record Stats(long live, long held) {}

  private Malloc() {}

  /** {@return whether this process's {@code malloc} is Heapsmith's} */
  public static boolean isActive() {
    return MallocControl.isActive();
  }

  /** {@return the current figures, read without pausing other threads} */
  public static Stats stats() {
    return new Stats(
        MallocControl.ask(MallocControl.LIVE, 0), MallocControl.ask(MallocControl.HELD, 0));
  }

  /** Gives free pages back to the system now. */
  public static void trim() {
    MallocControl.ask(MallocControl.TRIM, 0);
  }

  /**
   * Sets how long freed pages stay, unused, before they go back to the system.
   *
   * @param delay rounded up to whole milliseconds
   * @throws IllegalArgumentException if the delay is negative
   */
  public static void giveBackAfter(Duration delay) {
    if (requireNonNull(delay, "delay").isNegative())
      throw new IllegalArgumentException("a delay cannot be negative: " + delay);
    long millis = TimeUnit.MILLISECONDS.convert(delay);
    if (millis < Long.MAX_VALUE && delay.compareTo(Duration.ofMillis(millis)) > 0) millis++;
    MallocControl.ask(MallocControl.SET_DELAY, millis);
  }
}
