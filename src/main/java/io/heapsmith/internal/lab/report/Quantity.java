package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import java.util.Optional;

/** What is measured of a command's run. Less is better. */
enum Quantity {
  WALL("wall time", "wall_seconds"),
  PROCESSOR("processor time", "cpu_seconds"),
  MEMORY("peak memory", "peak_resident");

  // Below these, the kernel's own accounting is too coarse to tell two runs apart.
  private static final double LEAST_SECONDS = 0.002;
  private static final double LEAST_BYTES = 512 << 10;

  final String label;
  final String key;

  Quantity(String label, String key) {
    this.label = label;
    this.key = key;
  }

  Optional<Sample> of(Series series) {
    return series.sample(this::of);
  }

  double of(Outcome run) {
    return switch (this) {
      case WALL -> run.wall();
      case PROCESSOR -> run.processor();
      case MEMORY -> (double) run.peak();
    };
  }

  /** The series is ranked. */
  double median(Series series) {
    return of(series).orElseThrow().median();
  }

  /** Both are ranked. */
  boolean clearlyFavours(Series one, Series other) {
    return of(one)
        .orElseThrow()
        .isClearlyBelow(of(other).orElseThrow(), this == MEMORY ? LEAST_BYTES : LEAST_SECONDS);
  }

  String show(double value) {
    if (this == MEMORY) return Text.bytes((long) Math.ceil(value));
    return value < 1 ? Text.decimal(1000 * value, 1) + " ms" : Text.decimal(value, 2) + " s";
  }

  String show(Sample sample) {
    String spread = sample.values().size() > 1 ? "±" + Math.round(100 * sample.spread()) + "%" : "";
    return "%s %5s".formatted(show(sample.median()), spread);
  }
}
