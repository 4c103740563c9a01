package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.Block;
import io.heapsmith.Handles;
import io.heapsmith.Heap;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/** Heapsmith's ways to allocate. An alignment of 0 is the usual one. */
final class Ours {
  private Ours() {}

  static IntFunction<Slots> blocks(Allocator allocator, int alignment) {
    return count ->
        new Slots.Of<Block>(count) {
          @Override
          Block take(int size) {
            return alignment == 0 ? allocator.allocate(size) : allocator.allocate(size, alignment);
          }

          @Override
          Block resize(Block block, int oldSize, int size) {
            return block.resize(size);
          }

          @Override
          void write(Block block, int index) {
            block.putByte(index, (byte) 1);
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
            return heap.allocate(size);
          }

          @Override
          long resize(long block, int oldSize, int size) {
            return heap.reallocate(block, size);
          }

          @Override
          void write(long block, int index) {
            region.put((int) block + index, (byte) 1);
          }

          @Override
          void release(long block) {
            heap.free(block);
          }
        };
  }

  static IntFunction<Slots> handles(Handles handles, int alignment) {
    return count ->
        new Slots.OfLongs(count) {
          @Override
          long take(int size) {
            return alignment == 0 ? handles.allocate(size) : handles.allocate(size, alignment);
          }

          @Override
          long resize(long handle, int oldSize, int size) {
            return handles.reallocate(handle, size);
          }

          @Override
          void write(long handle, int index) {
            handles.putByte(handle, index, (byte) 1);
          }

          @Override
          void release(long handle) {
            handles.free(handle);
          }
        };
  }
}
