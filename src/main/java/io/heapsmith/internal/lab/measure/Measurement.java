package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.lab.trace.Trace;
import org.jspecify.annotations.Nullable;

/**
 * How one entrant did on one workload.
 *
 * @param failed how many requests were not met
 * @param timing null if the run did not finish
 * @param note what went wrong, or what a reader should know; may be empty
 */
public record Measurement(
    Job job,
    Entrant entrant,
    Status status,
    long failed,
    double utilisation,
    long peakResident,
    @Nullable Timing timing,
    String note) {
  /** How a run ended. */
  public enum Status {
    OK,
    FAILED_REQUESTS,
    STOPPED,
    FAULTY
  }

  /** A workload's figures, and the size of the heap that it ran in. */
  public record Job(String name, int calls, long peakRequested, long heap) {
    public static Job of(Trace trace, long heap) {
      return new Job(trace.name(), trace.calls(), trace.peakRequested(), heap);
    }
  }
}
