package io.heapsmith.internal.lab.command;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Reads the memory of a command's processes while something is waited for. */
final class Gauge {
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  // Readings thin out as a run goes on, so a short one has enough and a long one not too many.
  private static final double SHORTEST_PAUSE = 0.005;
  private static final double LONGEST_EARLY_PAUSE = 0.05;
  private static final int READINGS_IN_A_SHORT_RUN = 30;
  private static final int READINGS_IN_A_LONG_RUN = 500;

  /** A reading walks the page tables, and is to take at most a twentieth of one core. */
  private static final int PAUSE_OVER_COST = 20;

  /** What is waited for. */
  interface Condition {
    boolean holds() throws IOException;
  }

  private final Running command;
  private final Consumer<Long> observer;
  private final List<Curve.Reading> readings = new ArrayList<>();
  private double due;
  private double lastCost;

  /** The observer sees each process at each reading. */
  Gauge(Running command, Consumer<Long> observer) {
    this.command = command;
    this.observer = observer;
  }

  /** Returns whether the condition came to hold while the command ran. */
  boolean followUntil(Condition condition) throws IOException {
    while (command.isAlive()) {
      if (condition.holds()) return true;
      if (command.seconds() >= due) read();
      command.await(Math.min(due - command.seconds(), LONGEST_EARLY_PAUSE));
    }
    return false;
  }

  long read() {
    long before = THREADS.getCurrentThreadCpuTime();
    double now = command.seconds();
    long bytes = 0;
    for (long process : command.processes()) {
      bytes += Proc.residentBytes(process);
      observer.accept(process);
    }
    if (bytes > 0) readings.add(new Curve.Reading(now, bytes));
    double cost = (double) (THREADS.getCurrentThreadCpuTime() - before) / 1e9;
    double pause =
        Math.max(
            Math.min(now / READINGS_IN_A_SHORT_RUN, LONGEST_EARLY_PAUSE),
            now / READINGS_IN_A_LONG_RUN);
    // One slow reading, such as the first, must not leave a hole in the curve.
    due =
        now + Math.max(Math.max(pause, SHORTEST_PAUSE), PAUSE_OVER_COST * Math.min(cost, lastCost));
    lastCost = cost;
    return bytes;
  }

  Curve curveUntil(double seconds) {
    return new Curve(
        readings.stream().filter(reading -> reading.seconds() < seconds).toList(), seconds);
  }
}
