package io.heapsmith.internal.lab.measure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;

/**
 * Times one subject of {@link Overhead}: {@code OverheadWorker ALGORITHM BACKEND STYLE}. It takes
 * the runner's {@code load} and {@code time}, and {@code warm} and {@code batch SIZE}.
 */
public final class OverheadWorker {
  private static final long WARM_UP_NS = 1_000_000_000;

  private OverheadWorker() {}

  public static void main(String[] arguments) throws IOException {
    System.out.println("ok");
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    String[] load = requireNonNull(commands.readLine()).split(" ", 3);
    TimedReplay replay =
        replayFor(arguments, Integer.parseInt(load[1]), TraceFile.read(Path.of(load[2])));
    System.out.println("ok");
    for (String line = commands.readLine(); line != null; line = commands.readLine()) {
      if (line.startsWith("batch ")) {
        ((BatchReplay) replay).setBatchSize(Integer.parseInt(line.substring("batch ".length())));
        System.out.println("ok");
      } else {
        long[] round = line.equals("warm") ? replay.passesFor(WARM_UP_NS) : replay.time();
        System.out.println("ok " + round[0] + " " + round[1]);
      }
    }
  }

  private static TimedReplay replayFor(String[] arguments, int capacity, TraceFile trace) {
    Algorithm algorithm = Algorithm.valueOf(arguments[0]);
    Backend backend = Backend.valueOf(arguments[1]);
    Heap.Builder heaps = Heap.builder().algorithm(algorithm).backend(backend).capacity(capacity);
    return switch (Overhead.Style.valueOf(arguments[2])) {
      case CALL_BY_CALL -> new HeapReplay(heaps, capacity, trace);
      case BATCHES -> new BatchReplay(heaps.build(), trace);
      case ALLOCATOR ->
          new AllocatorReplay(
              Allocator.builder().algorithm(algorithm).backend(backend).build(), trace);
    };
  }
}
