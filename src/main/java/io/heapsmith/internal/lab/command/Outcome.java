package io.heapsmith.internal.lab.command;

import java.util.List;

/**
 * One run of a command. Times are in seconds, memory is in bytes, and NaN is "not measured".
 *
 * @param problem what went wrong, as in "exited with status 3"; empty if nothing did
 * @param wall under a load, the load's
 * @param peak the largest process's, as the kernel counts it
 */
public record Outcome(
    Ending ending,
    String problem,
    List<String> lastLines,
    double wall,
    double processor,
    long peak,
    Curve memory,
    double idle,
    double score) {
  /** How a run ended, from best to worst. */
  public enum Ending {
    OK,
    STOPPED,
    FAILED,
    CRASHED
  }

  /** Readings can miss a spike, and the kernel's figure is of one process, so take the higher. */
  public long treePeak() {
    return Math.max(peak, memory.peak());
  }

  Outcome failing(Ending how, String why, List<String> lines) {
    return new Outcome(how, why, lines, wall, processor, peak, memory, idle, score);
  }
}
