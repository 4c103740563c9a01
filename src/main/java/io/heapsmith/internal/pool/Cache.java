package io.heapsmith.internal.pool;

import java.util.Arrays;

/**
 * One front's freed blocks: for each class, a stack of the handles that they will have next. The
 * common allocation pops one and writes its cell, and the common free writes a cell and pushes one.
 *
 * <p>A stack's first element is its count. It starts short, and doubles whenever it proves too
 * short.
 */
final class Cache {
  // A class misses about once in as many calls as its stack is deep.
  private static final int DEEPEST = 64;
  private static final int FIRST_DEPTH = 4;
  private static final long MOST_CLASS_BYTES = 128 << 10;
  private static final long[] UNUSED = {0};

  private final Directory directory;
  private final long[][] stacks = new long[SizeClasses.COUNT][];
  private final int classBytes;

  // Padding keeps other threads' reads off the line that every call writes.
  long before0, before1, before2, before3, before4, before5, before6;

  /** The sizes of the front's live blocks, added up. */
  long requested;

  long after0, after1, after2, after3, after4, after5, after6;

  Cache(Directory directory, long limit) {
    this.directory = directory;
    classBytes = (int) Math.min(MOST_CLASS_BYTES, limit / 256);
    close();
  }

  /** Returns the handle of a live block, or 0 if the class has none. */
  long allocate(int size, int alignment) {
    long[] stack = stacks[SizeClasses.of(size, alignment)];
    int count = (int) stack[0];
    if (count == 0) return 0;
    stack[0] = count - 1L;
    return open(stack[count], size, alignment);
  }

  long open(long handle, int size, int alignment) {
    long at = directory.cellOf(handle);
    directory.write(at, Cell.opened(directory.read(at), size, alignment));
    requested += size;
    return handle;
  }

  /** Returns false, with nothing changed, unless the block is live and its stack has room. */
  boolean free(long handle) {
    long at = directory.cellOf(handle);
    if (at == 0) return false;
    long cell = directory.read(at);
    if (!Cell.isLiveAndFits(cell, handle) || !push(Cell.sizeClass(cell), handle + Handle.ONE_STAMP))
      return false;
    directory.write(at, Cell.freed(cell));
    requested -= Cell.size(cell);
    return true;
  }

  boolean push(int sizeClass, long handle) {
    long[] stack = stacks[sizeClass];
    int count = (int) stack[0] + 1;
    if (count >= stack.length) return false;
    stack[0] = count;
    stack[count] = handle;
    return true;
  }

  long[] stack(int sizeClass) {
    return stacks[sizeClass];
  }

  /** Makes a stack deeper, if it may be. Returns it. */
  long[] deepen(int sizeClass) {
    long[] stack = stacks[sizeClass];
    int deepest = Math.max(1, Math.min(DEEPEST, classBytes / SizeClasses.capacity(sizeClass)));
    int depth = Math.min(deepest, Math.max(FIRST_DEPTH, 2 * (stack.length - 1)));
    if (depth >= stack.length) stacks[sizeClass] = Arrays.copyOf(stack, depth + 1);
    return stacks[sizeClass];
  }

  void close() {
    Arrays.fill(stacks, UNUSED);
  }
}
