package io.heapsmith.internal.lab.command;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** All runs of a command on one malloc. There is at least one. */
public record Series(Rival malloc, List<Outcome> runs) {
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

  /** The memory through the successful run with the median mean. */
  public Optional<Curve> typicalCurve() {
    List<Curve> curves =
        runs.stream()
            .filter(run -> run.ending() == Outcome.Ending.OK)
            .map(Outcome::memory)
            .filter(curve -> !curve.readings().isEmpty())
            .sorted(Comparator.comparingDouble(Curve::mean))
            .toList();
    return curves.isEmpty() ? Optional.empty() : Optional.of(curves.get(curves.size() / 2));
  }

  /** Over the runs that succeeded and have the figure, if any do. */
  public Optional<Sample> sample(ToDoubleFunction<Outcome> figure) {
    List<Double> values =
        runs.stream()
            .filter(run -> run.ending() == Outcome.Ending.OK)
            .map(figure::applyAsDouble)
            .filter(value -> !value.isNaN())
            .toList();
    return values.isEmpty() ? Optional.empty() : Optional.of(new Sample(values));
  }
}
