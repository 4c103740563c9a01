package io.heapsmith.internal.lab.measure;

/** Hears how far a long job has come. */
public interface Progress {
  /** One more step has begun. */
  void step(String what);
}
