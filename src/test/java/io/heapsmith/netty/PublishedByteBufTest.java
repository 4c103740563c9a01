package io.heapsmith.netty;

import io.heapsmith.Allocator;
import io.netty.buffer.AbstractByteBufTest;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;

/** Netty's own tests of a buffer. Some leave buffers open, so the allocator is never closed. */
class PublishedByteBufTest extends AbstractByteBufTest {
  private static final ByteBufAllocator BUFFERS =
      HeapsmithByteBufAllocator.of(Allocator.builder().build());

  @Override
  protected ByteBuf newBuffer(int capacity, int maxCapacity) {
    return BUFFERS.directBuffer(capacity, maxCapacity);
  }
}
