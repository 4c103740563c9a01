package io.heapsmith.benchmarks;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import java.util.function.IntFunction;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.system.jemalloc.JEmalloc;

/** The JVM's fastest other off-heap allocators, each in the quickest form that its docs give. */
final class Peers {
  private Peers() {}

  static ByteBufAllocator pooled(int alignment) {
    return new PooledByteBufAllocator(
        /* preferDirect= */ true,
        0,
        PooledByteBufAllocator.defaultNumDirectArena(),
        PooledByteBufAllocator.defaultPageSize(),
        PooledByteBufAllocator.defaultMaxOrder(),
        PooledByteBufAllocator.defaultSmallCacheSize(),
        PooledByteBufAllocator.defaultNormalCacheSize(),
        /* useCacheForAllThreads= */ true,
        alignment);
  }

  static IntFunction<Slots> netty(ByteBufAllocator allocator) {
    return count ->
        new Slots.Of<ByteBuf>(count) {
          @Override
          ByteBuf take(int size) {
            return allocator.directBuffer(size);
          }

          @Override
          ByteBuf resize(ByteBuf block, int oldSize, int size) {
            return block.capacity(size);
          }

          @Override
          void write(ByteBuf block, int index) {
            block.setByte(index, 1);
          }

          @Override
          void release(ByteBuf block) {
            block.release();
          }
        };
  }

  /** Raw addresses: no object, no bounds check, and a second free crashes the JVM. */
  static IntFunction<Slots> jemalloc(int alignment) {
    // Loading the library is not part of its footprint.
    JEmalloc.nje_free(JEmalloc.nje_malloc(1));
    return count ->
        new Slots.OfLongs(count) {
          @Override
          long take(int size) {
            return alignment == 0
                ? JEmalloc.nje_malloc(size)
                : JEmalloc.nje_aligned_alloc(alignment, size);
          }

          @Override
          long resize(long address, int oldSize, int size) {
            return JEmalloc.nje_realloc(address, size);
          }

          @Override
          void write(long address, int index) {
            MemoryUtil.memPutByte(address + index, (byte) 1);
          }

          @Override
          void release(long address) {
            JEmalloc.nje_free(address);
          }
        };
  }
}
