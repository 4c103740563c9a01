package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Optional;

/** What is measured of a command's run. Methods that take a series need one that has the figure. */
enum Quantity {
  WALL("wall time", "wall_seconds", Unit.SECONDS),
  PROCESSOR("processor time", "cpu_seconds", Unit.SECONDS),
  LARGEST_PROCESS("largest process", "peak_resident", Unit.BYTES),
  PEAK("peak memory", "tree_peak_resident", Unit.BYTES),
  MEAN("mean memory", "mean_resident", Unit.BYTES),
  IDLE("idle memory", "idle_resident", Unit.BYTES),
  HIGH_SCORE("score", "score", Unit.OWN),
  LOW_SCORE("score", "score", Unit.OWN);

  private enum Unit {
    SECONDS(0.002, 0.05, 0.002),
    BYTES(512 << 10, 0.1, 4 << 20),
    OWN(0, 0.05, 0);

    /** Below this, the kernel's own accounting is too coarse to tell two runs apart. */
    final double resolution;

    // No one would change malloc for less than this share, or this amount.
    final double toleratedShare;
    final double toleratedAmount;

    Unit(double resolution, double toleratedShare, double toleratedAmount) {
      this.resolution = resolution;
      this.toleratedShare = toleratedShare;
      this.toleratedAmount = toleratedAmount;
    }
  }

  final String label;
  final String key;
  private final Unit unit;

  Quantity(String label, String key, Unit unit) {
    this.label = label;
    this.key = key;
    this.unit = unit;
  }

  Optional<Sample> of(Series series) {
    return series.sample(this::of);
  }

  private double of(Outcome run) {
    return switch (this) {
      case WALL -> run.wall();
      case PROCESSOR -> run.processor();
      case LARGEST_PROCESS -> (double) run.peak();
      case PEAK -> (double) run.treePeak();
      case MEAN -> run.memory().mean();
      case IDLE -> run.idle();
      case HIGH_SCORE, LOW_SCORE -> run.score();
    };
  }

  boolean isMemory() {
    return unit == Unit.BYTES;
  }

  boolean isScore() {
    return unit == Unit.OWN;
  }

  double median(Series series) {
    return of(series).orElseThrow().median();
  }

  /** The median, signed so that less is better. */
  double cost(Series series) {
    return costs(series).median();
  }

  private Sample costs(Series series) {
    return series.sample(run -> this == HIGH_SCORE ? -of(run) : of(run)).orElseThrow();
  }

  boolean clearlyFavours(Series one, Series other) {
    return costs(one).isClearlyBelow(costs(other), unit.resolution);
  }

  /** Whether the gap is sure to be too small to matter. */
  boolean showsNoDifference(Series one, Series other) {
    return costs(one).isWithin(costs(other), tolerance(one, other));
  }

  /** Whether the gap between the medians would matter, if it is more than noise. */
  boolean seemsToFavour(Series one, Series other) {
    return cost(other) - cost(one) > tolerance(one, other);
  }

  double runsToTell(Series one, Series other) {
    return costs(one).runsToTellFrom(costs(other), tolerance(one, other));
  }

  private double tolerance(Series one, Series other) {
    double larger = Math.max(Math.abs(median(one)), Math.abs(median(other)));
    return Math.max(unit.toleratedShare * larger, unit.toleratedAmount);
  }

  String best() {
    if (isScore()) return this == HIGH_SCORE ? "Highest score" : "Lowest score";
    return "Least " + label;
  }

  String show(double value) {
    return switch (unit) {
      case BYTES -> Text.bytes((long) Math.ceil(value));
      case SECONDS -> Text.seconds(value);
      case OWN ->
          Math.abs(value) >= 10_000 && Math.abs(value) < Long.MAX_VALUE
              ? Text.count(Math.round(value))
              : BigDecimal.valueOf(value)
                  .round(new MathContext(5))
                  .stripTrailingZeros()
                  .toPlainString();
    };
  }

  String show(Sample sample) {
    return "%s %5s".formatted(show(sample.median()), spreadOf(sample));
  }

  static String spreadOf(Sample sample) {
    return sample.values().size() > 1 ? "±" + Math.round(100 * sample.spread()) + "%" : "";
  }
}
