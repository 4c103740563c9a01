package io.heapsmith.internal.lab.plugin;

/** What source is compiled for. */
public enum Purpose {
  MEASURING("-O2"),
  /** Every frame and line is kept. */
  DEBUGGING("-Og");

  final String optimisation;

  Purpose(String optimisation) {
    this.optimisation = optimisation;
  }
}
