package io.heapsmith.internal.pool;

/** Blocks named by handles: a {@link Store}, or a {@link Watcher} in front of one. */
public interface Blocks {
  long NO_ROOM = 0;

  /** Stands for a handle or a size, when the block that was named is not live. */
  long DEAD = -1;

  static IllegalStateException closed() {
    return new IllegalStateException("the allocator is closed");
  }

  /** The size and the alignment are valid. Returns a handle or {@link #NO_ROOM}. */
  long allocate(long size, int alignment);

  /** Returns false unless the block was live. */
  boolean free(long handle);

  /** Returns the block's handle, new or not; or {@link #NO_ROOM}, or {@link #DEAD}. */
  long resize(long handle, long size);

  /** Returns the block's handle, new or not; or {@link #DEAD}. */
  long relocate(long handle);

  /** Returns {@link #DEAD} unless the block is live. */
  long sizeOf(long handle);

  /** Returns the address of a range, or 0 unless it lies in a live block. */
  long locate(long handle, long index, long length);

  /** Zeroes a block that has just been allocated. */
  void zero(long handle);

  Usage usage();

  /** Gives back what is kept only to be used again, or to be watched. */
  void flush();

  /** Ends every block, whatever is found wrong on the way. */
  void close(Closing closing);
}
