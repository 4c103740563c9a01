package io.heapsmith.internal.lab.command;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What one run consists of.
 *
 * @param load a line for the shell; with it, the command is a server
 * @param limit for the command; or for a server's start, and again for its load
 */
public record Plan(
    Command command,
    @Nullable String load,
    Readiness readiness,
    @Nullable Duration idle,
    @Nullable Score score,
    @Nullable Duration limit) {
  public static Plan of(Command command) {
    return new Plan(command, null, Readiness.anySocket(), null, null, null);
  }

  /** None is 0. */
  static double seconds(@Nullable Duration time) {
    return time == null ? 0 : (double) time.toMillis() / 1000;
  }
}
