package io.heapsmith.benchmarks;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Numbered places that each hold one block or none, kept in whatever type the allocator gives. */
interface Slots {
  /** Fills an empty slot, and writes the block's first byte. */
  void allocate(int slot, int size);

  void free(int slot);

  /** Slots for blocks that are objects. */
  abstract class Of<T> implements Slots {
    private final @Nullable Object[] blocks;

    Of(int count) {
      blocks = new Object[count];
    }

    abstract T take(int size);

    abstract void release(T block);

    @Override
    public final void allocate(int slot, int size) {
      blocks[slot] = take(size);
    }

    @Override
    @SuppressWarnings("unchecked") // only take() fills them
    public final void free(int slot) {
      release((T) Objects.requireNonNull(blocks[slot]));
      blocks[slot] = null;
    }
  }

  /** Slots for blocks that are addresses or offsets. */
  abstract class OfLongs implements Slots {
    private final long[] blocks;

    OfLongs(int count) {
      blocks = new long[count];
    }

    abstract long take(int size);

    abstract void release(long block);

    @Override
    public final void allocate(int slot, int size) {
      blocks[slot] = take(size);
      if (blocks[slot] == 0) throw new IllegalStateException("no room for " + size + " bytes");
    }

    @Override
    public final void free(int slot) {
      release(blocks[slot]);
    }
  }
}
