package io.heapsmith.internal.pool;

/** Blocks named by handles: a {@link Store}, or a {@link Watcher} in front of one. */
public interface Blocks {
  long NO_ROOM = 0;

  /** Stands for a handle or a size, when the block that was named is not live. */
  long DEAD = -1;

  static IllegalStateException closed() {
    return new IllegalStateException("the allocator is closed");
  }

  /** Whether a range lies in a block of this size, which may be {@link #DEAD}. */
  static boolean holds(long size, long index, long length) {
    return (index | length) >= 0 && size >= 0 && index <= size - length;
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

  /** Corrects the figures, for a watcher whose blocks are not quite those that it takes. */
  void correct(long requested, long blocks, long cached, long stranded);

  /** Frees what a watcher keeps for itself. */
  void flush();

  /** Ends every block, whatever is found wrong on the way. */
  void close(Closing closing);
}
