package io.heapsmith.foreign;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.Block;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;

/** An {@link Allocator}'s memory, as {@code java.lang.foreign} sees it. Needs Java 22. */
public final class Segments {
  // A larger block starts on a page, and the allocator knows which of its pages are zero already.
  private static final int LARGEST_FILLED = 64 << 10;
  private static final int LARGEST_ALIGNMENT = 4096;
  private static final boolean HAS_ADDRESSES = Backend.JNA.isAvailable();

  private Segments() {}

  /** {@return an arena like {@link Arena#ofConfined}, whose memory counts against the limit} */
  public static Arena confinedArena(Allocator allocator) {
    return new BlockArena(requireNonNull(allocator, "allocator"), Arena.ofConfined());
  }

  /** {@return an arena like {@link Arena#ofShared}, whose memory counts against the limit} */
  public static Arena sharedArena(Allocator allocator) {
    return new BlockArena(requireNonNull(allocator, "allocator"), Arena.ofShared());
  }

  /**
   * Returns a view of a block. Like {@link Block#asByteBuffer}, it does not know when the block
   * closes or moves.
   */
  @SuppressWarnings("restricted")
  public static MemorySegment of(Block block) {
    long size = block.size();
    if (size <= Integer.MAX_VALUE) return MemorySegment.ofBuffer(block.asByteBuffer());
    // The longer segment keeps the scope of the short one, which keeps the pages mapped.
    return MemorySegment.ofBuffer(block.asByteBuffer(0, 1)).reinterpret(size);
  }

  private record BlockArena(Allocator allocator, Arena lifetime) implements Arena {
    @Override
    public MemorySegment allocate(long size, long alignment) {
      if (alignment <= 0 || Long.bitCount(alignment) != 1)
        throw new IllegalArgumentException("an alignment is a power of two, not " + alignment);
      if (size < 0) throw new IllegalArgumentException("cannot allocate a negative size: " + size);
      Block block = blockFor(size, alignment);
      try {
        MemorySegment segment =
            HAS_ADDRESSES ? atAddress(block, size, alignment) : inBuffer(block, size, alignment);
        return size <= LARGEST_FILLED ? segment.fill((byte) 0) : segment;
      } catch (RuntimeException e) {
        block.close();
        throw e;
      }
    }

    // The cleanup holds the block, which keeps the pages mapped even if the allocator closes.
    @SuppressWarnings("restricted")
    private MemorySegment atAddress(Block block, long size, long alignment) {
      return MemorySegment.ofAddress((block.address() + alignment - 1) & -alignment)
          .reinterpret(size, lifetime, unused -> block.close());
    }

    // Without the native library, it is the view that keeps the memory.
    @SuppressWarnings("restricted")
    private MemorySegment inBuffer(Block block, long size, long alignment) {
      MemorySegment whole = of(block);
      return whole
          .asSlice(-whole.address() & (alignment - 1), size)
          .reinterpret(
              lifetime,
              unused -> {
                try {
                  block.close();
                } finally {
                  Reference.reachabilityFence(whole);
                }
              });
    }

    private Block blockFor(long size, long alignment) {
      if (size <= LARGEST_FILLED && alignment <= LARGEST_ALIGNMENT)
        return allocator.allocate(size, (int) alignment);
      long slack = alignment <= LARGEST_ALIGNMENT ? 0 : alignment;
      return allocator.allocateZeroed(Math.min(size, Long.MAX_VALUE - slack) + slack);
    }

    @Override
    public MemorySegment.Scope scope() {
      return lifetime.scope();
    }

    @Override
    public void close() {
      lifetime.close();
    }
  }
}
