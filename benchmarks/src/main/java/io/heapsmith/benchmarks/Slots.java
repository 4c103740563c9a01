package io.heapsmith.benchmarks;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Numbered places that each hold one block or none, kept in whatever type the allocator gives. */
interface Slots {
  int PAGE = 4096;

  /** Fills an empty slot, and writes once to each of the block's pages. */
  void allocate(int slot, int size);

  /** Keeps the contents, and writes once to each new page. */
  void grow(int slot, int oldSize, int size);

  void free(int slot);

  /** Slots for blocks that are objects. */
  abstract class Of<T> implements Slots {
    private final @Nullable Object[] blocks;

    Of(int count) {
      blocks = new Object[count];
    }

    abstract T take(int size);

    abstract T resize(T block, int oldSize, int size);

    abstract void write(T block, int index);

    abstract void release(T block);

    @Override
    public final void allocate(int slot, int size) {
      T block = take(size);
      write(block, 0);
      for (int index = PAGE; index < size; index += PAGE) write(block, index);
      blocks[slot] = block;
    }

    @Override
    public final void grow(int slot, int oldSize, int size) {
      T block = resize(at(slot), oldSize, size);
      for (int index = oldSize; index < size; index += PAGE) write(block, index);
      blocks[slot] = block;
    }

    @Override
    public final void free(int slot) {
      release(at(slot));
      blocks[slot] = null;
    }

    @SuppressWarnings("unchecked") // only take() and resize() fill them
    private T at(int slot) {
      return (T) Objects.requireNonNull(blocks[slot]);
    }
  }

  /** Slots for blocks that are addresses or handles. */
  abstract class OfLongs implements Slots {
    private final long[] blocks;

    OfLongs(int count) {
      blocks = new long[count];
    }

    abstract long take(int size);

    abstract long resize(long block, int oldSize, int size);

    abstract void write(long block, int index);

    abstract void release(long block);

    @Override
    public final void allocate(int slot, int size) {
      long block = take(size);
      if (block == 0) throw new IllegalStateException("no room for " + size + " bytes");
      write(block, 0);
      for (int index = PAGE; index < size; index += PAGE) write(block, index);
      blocks[slot] = block;
    }

    @Override
    public final void grow(int slot, int oldSize, int size) {
      long block = resize(blocks[slot], oldSize, size);
      for (int index = oldSize; index < size; index += PAGE) write(block, index);
      blocks[slot] = block;
    }

    @Override
    public final void free(int slot) {
      release(blocks[slot]);
    }
  }
}
