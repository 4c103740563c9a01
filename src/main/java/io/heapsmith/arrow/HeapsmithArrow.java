package io.heapsmith.arrow;

import static java.util.Objects.requireNonNull;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.nio.ByteBuffer;
import org.apache.arrow.memory.AllocationManager;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.OutOfMemoryException;
import org.apache.arrow.memory.ReferenceManager;
import org.apache.arrow.memory.RootAllocator;

/**
 * Gives Arrow its buffers from an {@link Allocator}. Past the limit, Arrow's own {@link
 * OutOfMemoryException} is thrown. Arrow works with addresses, so this needs the native library.
 *
 * <pre>{@code
 * try (BufferAllocator arrow = HeapsmithArrow.rootAllocator(allocator);
 *     IntVector vector = new IntVector("n", arrow)) {
 *   vector.setSafe(0, 42);
 * }
 * }</pre>
 */
public final class HeapsmithArrow {
  /** What the Arrow format recommends. */
  private static final int ALIGNMENT = 64;

  private HeapsmithArrow() {}

  /** Returns a new root allocator. Close it before {@code allocator}. */
  public static BufferAllocator rootAllocator(Allocator allocator) {
    return new RootAllocator(
        RootAllocator.configBuilder().allocationManagerFactory(factory(allocator)).build());
  }

  /** {@return a factory, for a root allocator that you configure yourself} */
  public static AllocationManager.Factory factory(Allocator allocator) {
    return new Factory(requireNonNull(allocator, "allocator"));
  }

  private record Factory(Allocator allocator) implements AllocationManager.Factory {
    @Override
    public AllocationManager create(BufferAllocator accountant, long size) {
      Block block;
      try {
        block = allocator.allocate(size, ALIGNMENT);
      } catch (AllocationFailedException e) {
        throw new OutOfMemoryException(e.getMessage(), e);
      }
      try {
        return new Manager(accountant, block, block.address());
      } catch (RuntimeException e) {
        block.close();
        throw e;
      }
    }

    @Override
    public ArrowBuf empty() {
      return new ArrowBuf(ReferenceManager.NO_OP, null, 0, 0);
    }
  }

  private static final class Manager extends AllocationManager {
    private final Block block;
    private final long address;

    // Keeps the pages mapped for as long as Arrow has their address, even if the allocator closes.
    private final ByteBuffer view;

    Manager(BufferAllocator accountant, Block block, long address) {
      super(accountant);
      this.block = block;
      this.address = address;
      this.view = block.asByteBuffer();
    }

    @Override
    public long getSize() {
      return view.capacity();
    }

    @Override
    protected long memoryAddress() {
      return address;
    }

    @Override
    protected void release0() {
      block.close();
    }
  }
}
