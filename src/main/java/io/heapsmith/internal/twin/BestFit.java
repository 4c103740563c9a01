package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** The smallest free block that fits; the lowest on a tie. C: best_fit.c. */
final class BestFit extends TaggedHeap<SizeTree> {
  BestFit(ByteBuffer bytes) {
    super("best-fit", bytes, SizeTree::new);
  }

  @Override
  int choose(int size) {
    return index.smallestFit(size);
  }
}
