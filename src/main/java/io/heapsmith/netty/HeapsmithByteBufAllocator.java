package io.heapsmith.netty;

import static java.util.Objects.requireNonNull;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledHeapByteBuf;

/**
 * Gives Netty direct buffers from an {@link Allocator}, within its limit. Past the limit, making or
 * growing a buffer throws {@link AllocationFailedException}. Heap buffers are plain arrays.
 *
 * <pre>{@code
 * bootstrap.childOption(ChannelOption.ALLOCATOR, new HeapsmithByteBufAllocator(allocator));
 * }</pre>
 */
public final class HeapsmithByteBufAllocator extends AbstractByteBufAllocator {
  private final Allocator allocator;

  /** The caller closes the allocator, after Netty has released its buffers. */
  public HeapsmithByteBufAllocator(Allocator allocator) {
    super(/* preferDirect= */ true);
    this.allocator = requireNonNull(allocator, "allocator");
  }

  @Override
  protected ByteBuf newDirectBuffer(int initialCapacity, int maxCapacity) {
    return toLeakAwareBuffer(
        new BlockByteBuf(this, allocator, allocator.allocate(initialCapacity), maxCapacity));
  }

  @Override
  protected ByteBuf newHeapBuffer(int initialCapacity, int maxCapacity) {
    return new UnpooledHeapByteBuf(this, initialCapacity, maxCapacity);
  }

  @Override
  public boolean isDirectBufferPooled() {
    return true;
  }
}
