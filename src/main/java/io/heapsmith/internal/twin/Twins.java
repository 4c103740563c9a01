package io.heapsmith.internal.twin;

import io.heapsmith.internal.engine.Engine;
import java.nio.ByteBuffer;

/** Makes twins. */
public final class Twins {
  private Twins() {}

  /** The algorithm is a {@code heapsmith_algorithm}, and the region is large enough for it. */
  public static Engine over(int algorithm, ByteBuffer region) {
    return switch (algorithm) {
      case 0 -> new FirstFit(region);
      case 1 -> new NextFit(region);
      case 2 -> new BestFit(region);
      case 3 -> new WorstFit(region);
      case 4 -> new Compact(region);
      case 5 -> new McKusickKarels(region);
      case 6 -> new Tlsf(region);
      case 7 -> new Hybrid(region);
      case 8 -> new Slab(region);
      default -> throw new IllegalArgumentException("there is no algorithm " + algorithm);
    };
  }
}
