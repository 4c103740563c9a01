package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.lab.measure.Entrant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** All runs of a command on one malloc. There is at least one. */
public record Series(Entrant.Peer malloc, List<Outcome> runs) {
  /** The worst of its runs'. */
  public Outcome.Ending ending() {
    return Collections.max(runs.stream().map(Outcome::ending).toList());
  }

  /** A run that fails may skip its work, and so would flatter the malloc. */
  public boolean isRanked() {
    return ending() == Outcome.Ending.OK;
  }

  public List<Outcome> failures() {
    return runs.stream().filter(run -> run.ending() != Outcome.Ending.OK).toList();
  }

  /** Over the runs that succeeded, if any did. */
  public Optional<Sample> sample(ToDoubleFunction<Outcome> figure) {
    List<Double> values =
        runs.stream()
            .filter(run -> run.ending() == Outcome.Ending.OK)
            .map(figure::applyAsDouble)
            .toList();
    return values.isEmpty() ? Optional.empty() : Optional.of(new Sample(values));
  }
}
