package io.heapsmith.internal.lab.measure;

import io.heapsmith.Heap;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The smallest fixed heap found in which an allocator meets every request of a trace.
 *
 * @param bytes a verifying replay succeeded at this size, and a replay at one byte less did not;
 *     null if there is no such size
 * @param note why there is none, or what else the search met; may be empty
 */
public record SmallestHeap(@Nullable Long bytes, String note) {
  /** The entrant is one of ours in C, or a plug-in; the lab has shared the trace as the file. */
  static SmallestHeap find(Lab lab, Entrant entrant, Path file, long peakRequested, Duration limit)
      throws IOException {
    try {
      return new Search(lab, entrant, file, limit).above(peakRequested);
    } catch (TimeoutException e) {
      return new SmallestHeap(null, "no smallest heap, since a replay outlasted --time-limit");
    }
  }

  private static final class Search {
    private final Lab lab;
    private final Entrant entrant;
    private final Path file;
    private final Duration limit;
    private String firstFault = "";

    Search(Lab lab, Entrant entrant, Path file, Duration limit) {
      this.lab = lab;
      this.entrant = entrant;
      this.file = file;
      this.limit = limit;
    }

    SmallestHeap above(long peakRequested) throws IOException, TimeoutException {
      long hopeless = Math.max(peakRequested - 1, 0);
      if (entrant instanceof Entrant.BuiltIn ours) {
        hopeless = Math.max(hopeless, ours.algorithm().smallestCapacity() - 1);
      } else if (hopeless > 0 && isVerified(Math.min(hopeless, Heap.MAX_CAPACITY))) {
        return new SmallestHeap(null, "no smallest heap, since it takes memory from elsewhere");
      }
      OptionalLong found =
          SizeSearch.smallest(hopeless, Heap.MAX_CAPACITY, this::meetsEveryRequest);
      // The quick replay writes to no block, so it is fooled by one that runs past the heap's end.
      if (found.isPresent() && !isVerified(found.getAsLong()))
        found = SizeSearch.smallest(hopeless, Heap.MAX_CAPACITY, this::isVerified);
      return found.isPresent()
          ? new SmallestHeap(found.getAsLong(), firstFault)
          : new SmallestHeap(null, "no heap that was tried, up to 2 GiB, meets every request");
    }

    private boolean meetsEveryRequest(long heap) throws IOException, TimeoutException {
      return replies("meets", 1, heap);
    }

    private boolean isVerified(long heap) throws IOException, TimeoutException {
      return replies("verify", 0, heap);
    }

    private boolean replies(String command, long expected, long heap)
        throws IOException, TimeoutException {
      try (Worker worker = lab.workerFor(entrant)) {
        worker.ask("load " + heap + " " + file, Lab.START_LIMIT);
        return worker.ask(command, limit)[0] == expected;
      } catch (Worker.FaultException e) {
        // With no call to blame, it only refused to start in a heap of this size.
        if (e.call >= 0 && firstFault.isEmpty())
          firstFault = "in a heap of " + heap + " bytes, it " + Comparison.describe(e);
        return false;
      }
    }
  }
}
