package io.heapsmith;

import io.heapsmith.internal.engine.Engine;

/** The alignments that a request may ask for. */
final class Alignments {
  private Alignments() {}

  static void check(int alignment) {
    if (alignment < 1 || alignment > Engine.MAX_ALIGNMENT || Integer.bitCount(alignment) != 1) {
      throw new IllegalArgumentException(
          "alignment " + alignment + " is not a power of two from 1 to 4096");
    }
  }
}
