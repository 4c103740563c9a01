package io.heapsmith.arrow;

import static java.util.Objects.requireNonNull;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.arrow.memory.AllocationListener;
import org.apache.arrow.memory.AllocationManager;
import org.apache.arrow.memory.AllocationOutcome;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.OutOfMemoryException;
import org.apache.arrow.memory.ReferenceManager;
import org.apache.arrow.memory.RootAllocator;
import org.jspecify.annotations.Nullable;

/** Puts a block behind each of Arrow's buffers. Arrow has counted its bytes by then. */
final class BlockFactory implements AllocationManager.Factory {
  /** What the Arrow format recommends. */
  static final int ALIGNMENT = 64;

  final Allocator allocator;
  private final Map<Thread, Block> reserved = new ConcurrentHashMap<>();

  BlockFactory(Allocator allocator) {
    this.allocator = allocator;
  }

  /** Has the buffer that {@code arrow} makes take over a block, or else leaves that open. */
  ArrowBuf over(Block block, Supplier<ArrowBuf> arrow) {
    reserved.put(Thread.currentThread(), block);
    try {
      return arrow.get();
    } finally {
      reserved.remove(Thread.currentThread());
    }
  }

  @Override
  public AllocationManager create(BufferAllocator accountant, long size) {
    Block block = reserved.isEmpty() ? null : reserved.remove(Thread.currentThread());
    block = block != null ? block.resize(size) : allocate(accountant, size);
    try {
      return new Manager(accountant, block, block.address(), size);
    } catch (RuntimeException e) {
      block.close();
      throw e;
    }
  }

  private Block allocate(BufferAllocator accountant, long size) {
    for (boolean retried = false; ; retried = true) {
      try {
        return allocator.allocate(size, ALIGNMENT);
      } catch (AllocationFailedException e) {
        if (!retried && accountant.getListener().onFailedAllocation(size, refusalOf(size)))
          continue;
        // A reservation that fails uncounts its bytes, and does so again when it is closed.
        if (isForReservation()) accountant.forceAllocate(size);
        throw new OutOfMemoryException(e.getMessage(), e);
      }
    }
  }

  private static boolean isForReservation() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .map(StackWalker.StackFrame::getClassName)
                    .dropWhile(name -> !name.endsWith(".BaseAllocator"))
                    .dropWhile(name -> name.endsWith(".BaseAllocator"))
                    .findFirst())
        .filter(caller -> caller.endsWith("$Reservation"))
        .isPresent();
  }

  // Only Arrow can make an outcome, so an allocator with no room at all is asked for one.
  private AllocationOutcome refusalOf(long size) {
    @Nullable AllocationOutcome[] heard = new AllocationOutcome[1];
    AllocationListener listener =
        new AllocationListener() {
          @Override
          public boolean onFailedAllocation(long failed, AllocationOutcome outcome) {
            heard[0] = outcome;
            return false;
          }
        };
    try (RootAllocator full =
        new RootAllocator(
            RootAllocator.configBuilder()
                .allocationManagerFactory(this)
                .listener(listener)
                .maxAllocation(0)
                .build())) {
      full.buffer(Math.max(size, 1)).close();
    } catch (OutOfMemoryException expected) {
      // The listener has it.
    }
    return requireNonNull(heard[0]);
  }

  @Override
  public ArrowBuf empty() {
    return new ArrowBuf(ReferenceManager.NO_OP, null, 0, 0);
  }

  /** While Arrow can reach it, its block keeps the pages mapped, even if the allocator closes. */
  private static final class Manager extends AllocationManager {
    private final Block block;
    private final long address;
    private final long size;

    Manager(BufferAllocator accountant, Block block, long address, long size) {
      super(accountant);
      this.block = block;
      this.address = address;
      this.size = size;
    }

    @Override
    public long getSize() {
      return size;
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
