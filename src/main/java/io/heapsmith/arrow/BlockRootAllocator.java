package io.heapsmith.arrow;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.Block;
import org.apache.arrow.memory.AllocationListener;
import org.apache.arrow.memory.AllocationReservation;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.OutOfMemoryException;
import org.apache.arrow.memory.RootAllocator;
import org.jspecify.annotations.Nullable;

/** A root allocator that knows of the limit, and of the memory that others have taken under it. */
final class BlockRootAllocator extends RootAllocator {
  // No system gives a block of more, so only a limit can make the largest block smaller.
  private static final long BEYOND_ANY_LIMIT = 1L << 43;

  private final BlockFactory factory;

  BlockRootAllocator(BlockFactory factory, AllocationListener listener) {
    super(
        configBuilder()
            .allocationManagerFactory(factory)
            .listener(listener)
            .maxAllocation(limitOf(factory.allocator))
            .build());
    this.factory = factory;
  }

  // An ancestor's limit may be the lower one.
  private static long limitOf(Allocator allocator) {
    long largest = allocator.maxBlockSize();
    return largest < BEYOND_ANY_LIMIT ? largest : allocator.stats().limit();
  }

  @Override
  public long getHeadroom() {
    return Math.min(super.getHeadroom(), factory.allocator.headroom());
  }

  @Override
  public BufferAllocator newChildAllocator(
      String name, AllocationListener listener, long initReservation, long maxAllocation) {
    if (initReservation > 0
        && initReservation <= maxAllocation
        && initReservation > getHeadroom()) {
      throw new OutOfMemoryException(
          "cannot reserve "
              + initReservation
              + " bytes for "
              + name
              + ": "
              + getHeadroom()
              + " are left");
    }
    return super.newChildAllocator(name, listener, initReservation, maxAllocation);
  }

  @Override
  public AllocationReservation newReservation() {
    assertOpen();
    return new BlockReservation();
  }

  /** Holds a block as large as what is reserved, so that nobody else can take the memory. */
  private final class BlockReservation extends Reservation {
    private @Nullable Block block;

    @Override
    public boolean reserve(long bytes) {
      if (!super.reserve(bytes)) return false;
      try {
        block =
            block == null
                ? factory.allocator.allocate(bytes, BlockFactory.ALIGNMENT)
                : block.resize(block.size() + bytes);
        return true;
      } catch (AllocationFailedException e) {
        releaseBytes(bytes);
        return false;
      }
    }

    @Override
    public ArrowBuf allocateBuffer() {
      if (block == null) return super.allocateBuffer();
      ArrowBuf buffer = factory.over(block, super::allocateBuffer);
      block = null;
      return buffer;
    }

    @Override
    public void close() {
      if (block != null) block.close();
      block = null;
      super.close();
    }
  }
}
