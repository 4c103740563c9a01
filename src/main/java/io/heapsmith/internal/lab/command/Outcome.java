package io.heapsmith.internal.lab.command;

/**
 * One run of a command. Times are in seconds, and the peak is the largest process's, in bytes.
 *
 * @param problem what went wrong, as in "exited with status 3"; empty if nothing did
 */
public record Outcome(Ending ending, String problem, double wall, double processor, long peak) {
  /** How a run ended, from best to worst. */
  public enum Ending {
    OK,
    STOPPED,
    FAILED,
    CRASHED
  }
}
