package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.lab.trace.Trace;
import org.jspecify.annotations.Nullable;

/**
 * How one entrant did on one workload.
 *
 * @param failed how many requests were not met
 * @param agedResident the peak of resident bytes in a pass after 15 others; null if it was too slow
 * @param labHeap how far mem_sbrk grew the heap in the first pass; 0 outside the malloc lab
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
    long labHeap,
    @Nullable Timing timing,
    String note) {
  /** The same live bytes as in {@link #utilisation}, over the aged peak; NaN if there is none. */
  public double agedUtilisation() {
    if (agedResident == null) return Double.NaN;
    return agedResident == 0 ? 0 : utilisation * (double) peakResident / (double) agedResident;
  }

  /** The malloc lab's measure, peak payload over heap size; NaN for any other allocator. */
  public double labUtilisation() {
    return labHeap == 0 || status != Status.OK
        ? Double.NaN
        : (double) job.peakRequested() / labHeap;
  }

  /** The command that looks for the cause of a plug-in's fault; empty for any other run. */
  public String fuzzCommand() {
    return status == Status.FAULTY && entrant instanceof Entrant.PlugIn plugIn
        ? plugIn.fuzzCommand()
        : "";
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
