package io.heapsmith.internal.lab.command;

import java.util.List;

/** The memory of a process tree through one run. A reading holds until the next. */
public record Curve(List<Reading> readings, double seconds) {
  /** The bytes that were resident so many seconds after the start. */
  public record Reading(double seconds, long bytes) {}

  /** NaN if the run was over before the first reading. */
  public double mean() {
    if (readings.isEmpty()) return Double.NaN;
    return meanBetween(readings.get(0).seconds(), seconds);
  }

  /** Of the part of that time that has readings, or 0 if none has. */
  public double meanBetween(double from, double to) {
    double area = 0;
    double covered = 0;
    for (int i = 0; i < readings.size(); i++) {
      double next = i + 1 < readings.size() ? readings.get(i + 1).seconds() : seconds;
      double span = Math.min(next, to) - Math.max(readings.get(i).seconds(), from);
      if (span <= 0) continue;
      area += span * (double) readings.get(i).bytes();
      covered += span;
    }
    return covered == 0 ? 0 : area / covered;
  }

  public long peak() {
    return readings.stream().mapToLong(Reading::bytes).max().orElse(0);
  }

  /** NaN before the first reading. */
  double at(double moment) {
    double bytes = Double.NaN;
    for (Reading reading : readings) {
      if (reading.seconds() <= moment) bytes = (double) reading.bytes();
    }
    return bytes;
  }
}
