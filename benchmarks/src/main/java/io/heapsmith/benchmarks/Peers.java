package io.heapsmith.benchmarks;

import com.sun.jna.Memory;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.system.jemalloc.JEmalloc;

/** The JVM's other off-heap allocators, each in the quickest form that its docs give. */
final class Peers {
  private Peers() {}

  static Slots directBuffers(int count) {
    return new Slots.Of<ByteBuffer>(count) {
      @Override
      ByteBuffer take(int size) {
        return ByteBuffer.allocateDirect(size).put(0, (byte) 1);
      }

      @Override
      void release(ByteBuffer block) {
        // Only the garbage collector frees one.
      }
    };
  }

  static Slots unsafe(int count) {
    return new Slots.OfLongs(count) {
      @Override
      long take(int size) {
        long address = org.apache.arrow.memory.util.MemoryUtil.allocateMemory(size);
        org.apache.arrow.memory.util.MemoryUtil.putByte(address, (byte) 1);
        return address;
      }

      // Arrow's methods only pass the call to sun.misc.Unsafe, which javac warns against naming.
      @Override
      void release(long address) {
        org.apache.arrow.memory.util.MemoryUtil.freeMemory(address);
      }
    };
  }

  static Slots jnaMemory(int count) {
    return new Slots.Of<Memory>(count) {
      @Override
      Memory take(int size) {
        Memory block = new Memory(size);
        block.setByte(0, (byte) 1);
        return block;
      }

      @Override
      void release(Memory block) {
        block.close();
      }
    };
  }

  /** Its class is compiled only on Java 22 or later. */
  static Slots arenas(int count, boolean shared) {
    try {
      return Class.forName(Peers.class.getPackageName() + ".ArenaSlots")
          .asSubclass(Slots.class)
          .getDeclaredConstructor(int.class, boolean.class)
          .newInstance(count, shared);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the benchmarks were built without Arena", e);
    }
  }

  static IntFunction<Slots> netty(ByteBufAllocator allocator) {
    return count ->
        new Slots.Of<ByteBuf>(count) {
          @Override
          ByteBuf take(int size) {
            return allocator.directBuffer(size).setByte(0, 1);
          }

          @Override
          void release(ByteBuf block) {
            block.release();
          }
        };
  }

  static IntFunction<Slots> arrow() {
    BufferAllocator allocator = new RootAllocator();
    return count ->
        new Slots.Of<ArrowBuf>(count) {
          @Override
          ArrowBuf take(int size) {
            ArrowBuf block = allocator.buffer(size);
            block.setByte(0, 1);
            return block;
          }

          @Override
          void release(ArrowBuf block) {
            block.close();
          }
        };
  }

  /** Raw addresses: no object, no bounds check, and a second free crashes the JVM. */
  static Slots jemalloc(int count) {
    return new Slots.OfLongs(count) {
      @Override
      long take(int size) {
        long address = JEmalloc.nje_malloc(size);
        MemoryUtil.memPutByte(address, (byte) 1);
        return address;
      }

      @Override
      void release(long address) {
        JEmalloc.nje_free(address);
      }
    };
  }
}
