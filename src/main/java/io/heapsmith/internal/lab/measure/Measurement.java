package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.lab.trace.Trace;
import org.jspecify.annotations.Nullable;

/**
 * How one entrant did on one workload.
 *
 * @param failed how many requests were not met
 * @param agedResident the peak of resident bytes in a pass after 15 others; null if it was too slow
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
    @Nullable Long agedResident,
    @Nullable Timing timing,
    String note) {
  /** The same live bytes as in {@link #utilisation}, over the aged peak; NaN if there is none. */
  public double agedUtilisation() {
    if (agedResident == null) return Double.NaN;
    return agedResident == 0 ? 0 : utilisation * (double) peakResident / (double) agedResident;
  }

  /** How a run ended. */
  public enum Status {
    OK,
    FAILED_REQUESTS,
    STOPPED,
    FAULTY
  }

  /**
   * A workload's figures, and the size of the heap that it ran in.
   *
   * @param oversized how many requests are of 2 GiB or more, and so not in the peak
   */
  public record Job(String name, int calls, long peakRequested, int oversized, long heap) {
    public static Job of(Trace trace, long heap) {
      return new Job(trace.name(), trace.calls(), trace.peakRequested(), trace.oversized(), heap);
    }
  }
}
