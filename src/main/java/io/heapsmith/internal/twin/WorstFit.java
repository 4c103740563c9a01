package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** The largest free block; the lowest on a tie. C: worst_fit.c. */
final class WorstFit extends TaggedHeap<AddressTree> {
  WorstFit(ByteBuffer bytes) {
    super("worst-fit", bytes, AddressTree::new);
  }

  @Override
  int choose(int size) {
    return index.largestFit(size);
  }
}
