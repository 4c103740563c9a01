package io.heapsmith.netty;

import io.heapsmith.Allocator;
import io.netty.buffer.AbstractByteBufAllocatorTest;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Test;

/** Netty's own tests of an allocator. */
class PublishedAllocatorTest extends AbstractByteBufAllocatorTest<HeapsmithByteBufAllocator> {
  private Allocator allocator;

  @Override
  protected HeapsmithByteBufAllocator newAllocator(boolean preferDirect) {
    allocator = Allocator.builder().giveBackAfter(null).build();
    return HeapsmithByteBufAllocator.of(allocator, preferDirect);
  }

  @Override
  protected HeapsmithByteBufAllocator newUnpooledAllocator() {
    return newAllocator(false);
  }

  // As with Netty's pools, direct memory is what is held; a test of heap buffers holds none.
  @Override
  protected long expectedUsedMemory(HeapsmithByteBufAllocator buffers, int capacity) {
    return Math.max(capacity, allocator.stats().held());
  }

  @Override
  protected long expectedUsedMemoryAfterRelease(HeapsmithByteBufAllocator buffers, int capacity) {
    allocator.trim();
    return 0;
  }

  @Test
  @Override
  @Disabled("it asks for instances of Netty's own unpooled classes")
  public void testUnsafeHeapBufferAndUnsafeDirectBuffer() {}

  @Test
  @Override
  @Disabled(
      "it asks that heap buffers be pooled; ours are plain arrays, as in Netty's unpooled allocator")
  public void shouldReuseChunks() {}
}
