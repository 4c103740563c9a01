package io.heapsmith.netty;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.Block;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.UnpooledDirectByteBuf;
import io.netty.util.internal.CleanableDirectBuffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A buffer over a block, which it closes when it is released or outgrows it. */
final class BlockByteBuf extends UnpooledDirectByteBuf {
  private final Allocator allocator;
  private Block block;

  BlockByteBuf(ByteBufAllocator owner, Allocator allocator, Block block, int maxCapacity) {
    super(owner, block.asByteBuffer(), maxCapacity);
    this.allocator = allocator;
    this.block = block;
    clear();
  }

  @Override
  public ByteBuf capacity(int newCapacity) {
    Block old = block;
    super.capacity(newCapacity);
    if (block != old) old.close();
    return this;
  }

  @Override
  protected CleanableDirectBuffer allocateDirectBuffer(int capacity) {
    block = allocator.allocate(capacity);
    return new View(
        block.asByteBuffer().order(ByteOrder.BIG_ENDIAN),
        hasMemoryAddress() && Backend.JNA.isAvailable() ? block.address() : 0);
  }

  @Override
  protected void deallocate() {
    super.deallocate();
    block.close();
  }

  private record View(@Override ByteBuffer buffer, @Override long memoryAddress)
      implements CleanableDirectBuffer {
    @Override
    public boolean hasMemoryAddress() {
      return memoryAddress != 0;
    }

    @Override
    public void clean() {
      // Netty never cleans the first buffer, so the ByteBuf closes every block itself.
    }
  }
}
