package io.heapsmith.netty;

import static java.util.Objects.requireNonNull;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.Block;
import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocatorMetric;
import io.netty.buffer.ByteBufAllocatorMetricProvider;
import io.netty.buffer.UnpooledHeapByteBuf;
import java.util.concurrent.atomic.LongAdder;

/**
 * Gives Netty direct buffers from an {@link Allocator}, within its limit. Heap buffers are plain
 * arrays. The caller closes the allocator, after Netty has released its buffers.
 *
 * <pre>{@code
 * bootstrap.childOption(ChannelOption.ALLOCATOR, HeapsmithByteBufAllocator.of(allocator));
 * }</pre>
 */
public final class HeapsmithByteBufAllocator extends AbstractByteBufAllocator
    implements ByteBufAllocatorMetricProvider {
  private final Allocator allocator;
  private final AtLimit atLimit;
  private final LongAdder heapBytes = new LongAdder();

  /**
   * Past the limit, making or growing a buffer throws {@link AllocationFailedException}.
   *
   * @deprecated Netty does not close a channel on that, so a full allocator keeps its event loop
   *     spinning. Use {@link #of(Allocator)}.
   */
  @Deprecated
  @SuppressWarnings("InlineMeSuggester") // of() behaves differently
  public HeapsmithByteBufAllocator(Allocator allocator) {
    this(allocator, /* preferDirect= */ true, AtLimit.ALLOCATION_FAILED_EXCEPTION);
  }

  private HeapsmithByteBufAllocator(Allocator allocator, boolean preferDirect, AtLimit atLimit) {
    super(preferDirect);
    this.allocator = requireNonNull(allocator, "allocator");
    this.atLimit = atLimit;
  }

  /**
   * Past the limit, making or growing a buffer throws an {@link OutOfMemoryError}, as Netty's own
   * allocators do. Its cause is the {@link AllocationFailedException}.
   */
  public static HeapsmithByteBufAllocator of(Allocator allocator) {
    return of(allocator, /* preferDirect= */ true);
  }

  /**
   * Like {@link #of(Allocator)}; unless it prefers direct, {@link #buffer()} gives heap buffers.
   */
  public static HeapsmithByteBufAllocator of(Allocator allocator, boolean preferDirect) {
    return new HeapsmithByteBufAllocator(allocator, preferDirect, AtLimit.OUT_OF_MEMORY_ERROR);
  }

  @Override
  protected ByteBuf newDirectBuffer(int initialCapacity, int maxCapacity) {
    Block block;
    try {
      block = allocator.allocate(initialCapacity);
    } catch (AllocationFailedException e) {
      throw atLimit.raise(e);
    }
    return toLeakAwareBuffer(new BlockByteBuf(this, block, maxCapacity, atLimit));
  }

  @Override
  protected ByteBuf newHeapBuffer(int initialCapacity, int maxCapacity) {
    return new UnpooledHeapByteBuf(this, initialCapacity, maxCapacity) {
      @Override
      protected byte[] allocateArray(int capacity) {
        byte[] array = super.allocateArray(capacity);
        heapBytes.add(capacity);
        return array;
      }

      @Override
      protected void freeArray(byte[] array) {
        heapBytes.add(-array.length);
      }
    };
  }

  @Override
  public boolean isDirectBufferPooled() {
    return true;
  }

  /** Its direct memory is all that the allocator holds, for Netty and for anyone else. */
  @Override
  public ByteBufAllocatorMetric metric() {
    return new ByteBufAllocatorMetric() {
      @Override
      public long usedHeapMemory() {
        return heapBytes.sum();
      }

      @Override
      public long usedDirectMemory() {
        return allocator.stats().held();
      }
    };
  }
}
