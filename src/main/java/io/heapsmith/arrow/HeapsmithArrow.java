package io.heapsmith.arrow;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Allocator;
import org.apache.arrow.memory.AllocationListener;
import org.apache.arrow.memory.AllocationManager;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.OutOfMemoryException;

/**
 * Gives Arrow its buffers from an {@link Allocator}. When that has no room, whatever Arrow has
 * counted, Arrow's listener may spill and have the request tried again, and then Arrow's own {@link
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
  private HeapsmithArrow() {}

  /**
   * Returns a new root allocator, whose limit is the allocator's and whose reservations hold real
   * memory. Close it before {@code allocator}.
   */
  public static BufferAllocator rootAllocator(Allocator allocator) {
    return rootAllocator(allocator, AllocationListener.NOOP);
  }

  /** Like {@link #rootAllocator(Allocator)}, with a listener. */
  public static BufferAllocator rootAllocator(Allocator allocator, AllocationListener listener) {
    return new BlockRootAllocator(
        new BlockFactory(requireNonNull(allocator, "allocator")),
        requireNonNull(listener, "listener"));
  }

  /** {@return a factory, for a root allocator that you configure yourself, its limit included} */
  public static AllocationManager.Factory factory(Allocator allocator) {
    return new BlockFactory(requireNonNull(allocator, "allocator"));
  }
}
