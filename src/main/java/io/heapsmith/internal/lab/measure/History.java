package io.heapsmith.internal.lab.measure;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;

/**
 * What allocators did with memory in the course of one trace. It comes from passes of its own,
 * which disturb no measurement.
 *
 * @param held by allocator, its resident bytes at each moment
 */
public record History(
    Profile profile,
    Moments moments,
    Map<String, List<Long>> held,
    Map<Algorithm, HeapFilm> films) {
  /** The entrants are called from C. */
  public static History of(
      Lab lab,
      Progress progress,
      Trace trace,
      long heap,
      List<? extends Entrant> entrants,
      Duration limit)
      throws IOException {
    History history =
        new History(
            Profile.of(trace), new Moments(trace), new LinkedHashMap<>(), new LinkedHashMap<>());
    Path file = lab.share(trace);
    for (Entrant entrant : entrants) {
      progress.step(trace.name() + ": drawing " + entrant.name());
      try (Worker worker = lab.workerFor(entrant)) {
        worker.ask("load " + heap + " " + file, Lab.START_LIMIT);
        List<Long> held = new ArrayList<>();
        for (int calls : history.moments.calls())
          held.add(worker.ask("advance " + calls, limit)[0]);
        history.held.put(entrant.name(), held);
      } catch (Worker.FaultException | TimeoutException e) {
        continue; // A pass that did not finish has nothing to draw.
      }
      if (entrant instanceof Entrant.BuiltIn ours)
        history.films.put(
            ours.algorithm(), HeapFilm.of(ours.algorithm(), heap, trace, history.moments));
    }
    return history;
  }
}
