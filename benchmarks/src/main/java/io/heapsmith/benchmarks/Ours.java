package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.Block;
import io.heapsmith.Heap;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/** Heapsmith's two ways to allocate, with {@code hybrid}. */
final class Ours {
  private Ours() {}

  static IntFunction<Slots> allocator(Allocator.Builder builder) {
    Allocator allocator = builder.build();
    return count ->
        new Slots.Of<Block>(count) {
          @Override
          Block take(int size) {
            Block block = allocator.allocate(size);
            block.putByte(0, (byte) 1);
            return block;
          }

          @Override
          void release(Block block) {
            block.close();
          }
        };
  }

  static IntFunction<Slots> heap(Backend backend) {
    Heap heap = Heap.builder().backend(backend).capacity(1 << 30).build();
    ByteBuffer region = heap.region();
    return count ->
        new Slots.OfLongs(count) {
          @Override
          long take(int size) {
            long block = heap.allocate(size);
            region.put((int) block, (byte) 1);
            return block;
          }

          @Override
          void release(long block) {
            heap.free(block);
          }
        };
  }
}
