package io.heapsmith.internal.engine;

/** The alignments that a request may ask for. */
public final class Alignments {
  private Alignments() {}

  public static void check(int alignment) {
    if (alignment < 1 || alignment > Engine.MAX_ALIGNMENT || Integer.bitCount(alignment) != 1) {
      throw new IllegalArgumentException(
          "alignment " + alignment + " is not a power of two from 1 to 4096");
    }
  }
}
