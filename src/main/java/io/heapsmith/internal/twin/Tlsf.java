package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;

/** Two-level segregated fit: a block that fits well, in constant time. C: tlsf.c. */
final class Tlsf extends TaggedHeap<SegregatedIndex> {
  Tlsf(ByteBuffer bytes) {
    super("tlsf", bytes, SegregatedIndex::new);
  }

  @Override
  int choose(int size) {
    return index.find(size);
  }
}
