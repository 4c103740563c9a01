package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** The lowest free block that fits. C: first_fit.c. */
final class FirstFit extends TaggedHeap<AddressTree> {
  FirstFit(ByteBuffer bytes) {
    super("first-fit", bytes, AddressTree::new);
  }

  @Override
  int choose(int size) {
    return index.lowestFit(size);
  }
}
