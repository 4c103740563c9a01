package io.heapsmith.internal.pool;

import java.util.Arrays;
import java.util.BitSet;

/**
 * One front's freed blocks: a stack for each class. The common allocation pops a block and opens
 * its cell, or makes a {@link Loans loan} of it. All the stacks lie in one array:
 *
 * <pre>
 * | BOTTOM | block | block | ... room ... | END |        a block: | its next handle | its address |
 * </pre>
 *
 * A stack starts with no room, and moves to a longer one whenever it proves too short. The cache is
 * its front's lock too, which saves those calls a load.
 */
final class Cache extends BiasedLock {
  // A class misses about once in as many calls as its stack is deep.
  private static final int DEEPEST = 64;
  private static final int FIRST_DEPTH = 4;
  private static final long MOST_CLASS_BYTES = 256 << 10;

  private static final int WORDS = 2;
  // Neither is a handle.
  private static final long BOTTOM = 0;
  private static final long END = -1;
  private static final long[] NO_STACKS = {BOTTOM, 0, END};
  // The tops start a cache line away from whatever lies before them.
  private static final int PADDING = 32;

  final Directory directory;
  private long[] stacks = NO_STACKS;
  private final char[] tops = new char[PADDING + SizeClasses.COUNT];
  private final char[] bottoms = new char[SizeClasses.COUNT];
  private final byte[] depths = new byte[SizeClasses.COUNT];
  private final BitSet withRoom = new BitSet();
  private final int classBytes;
  private int used = NO_STACKS.length + 1;

  /** The sizes of the front's live blocks, added up. */
  long requested;

  /** Where the block that was taken last lies. */
  long lastAddress;

  long end0, end1, end2, end3, end4, end5, end6;

  Cache(Directory directory, Settings settings) {
    super(settings.callsToBias());
    this.directory = directory;
    classBytes = (int) Math.min(MOST_CLASS_BYTES, settings.limit() / 256);
  }

  /** Returns the handle of a block that is not live, but counts as requested; or 0. */
  long take(int size, int alignment) {
    int sizeClass = SizeClasses.of(size, alignment);
    long[] all = stacks;
    int top = tops[PADDING + sizeClass];
    lastAddress = all[top + 1];
    long handle = all[top];
    if (handle == BOTTOM) return 0;
    tops[PADDING + sizeClass] = (char) (top - WORDS);
    requested += size;
    return handle;
  }

  /** Returns the handle of a live block, or 0 if the class has none. */
  long allocate(int size, int alignment) {
    long handle = take(size, alignment);
    if (handle != 0) directory.open(handle, lastAddress, size, alignment);
    return handle;
  }

  /** Returns false, with nothing changed, unless the block is live and its stack has room. */
  boolean free(long handle) {
    long at = directory.cellOf(handle);
    if (at == 0) return false;
    long cell = directory.read(at);
    if (!Cell.is(Cell.LIVE, cell, handle)
        || !push(handle + Handle.ONE_STAMP, Directory.blockOf(handle, at, cell))) return false;
    requested -= Cell.size(cell);
    directory.write(at, Cell.freed(cell));
    return true;
  }

  /** Returns false if the stack is full. */
  boolean push(long handle, long address) {
    int sizeClass = Handle.sizeClass(handle);
    long[] all = stacks;
    int top = tops[PADDING + sizeClass] + WORDS;
    if (all[top] == END) return false;
    tops[PADDING + sizeClass] = (char) top;
    all[top + 1] = address;
    all[top] = handle;
    return true;
  }

  /** The first class from this one on that has ever had a stack, or -1. */
  int nextClass(int from) {
    return withRoom.nextSetBit(from);
  }

  int count(int sizeClass) {
    return (tops[PADDING + sizeClass] - bottoms[sizeClass]) / WORDS;
  }

  /** The handle of a cached block; the oldest is 0. */
  long peek(int sizeClass, int age) {
    return stacks[bottoms[sizeClass] + WORDS * (1 + age)];
  }

  void dropOldest(int sizeClass, int count) {
    int first = bottoms[sizeClass] + WORDS;
    int kept = count(sizeClass) - count;
    System.arraycopy(stacks, first + WORDS * count, stacks, first, WORDS * kept);
    tops[PADDING + sizeClass] = (char) (bottoms[sizeClass] + WORDS * kept);
  }

  /** Makes a stack deeper, if it may be. Returns its depth. */
  int deepen(int sizeClass) {
    int deepest = Math.max(1, Math.min(DEEPEST, classBytes / SizeClasses.capacity(sizeClass)));
    int depth = Math.min(deepest, Math.max(FIRST_DEPTH, 4 * depths[sizeClass]));
    if (depth == depths[sizeClass]) return depth;
    int bottom = used;
    int words = WORDS * count(sizeClass);
    used += WORDS * (depth + 2);
    if (used > stacks.length) stacks = Arrays.copyOf(stacks, used + used / 2);
    System.arraycopy(stacks, bottoms[sizeClass] + WORDS, stacks, bottom + WORDS, words);
    stacks[used - WORDS] = END;
    bottoms[sizeClass] = (char) bottom;
    tops[PADDING + sizeClass] = (char) (bottom + words);
    depths[sizeClass] = (byte) depth;
    withRoom.set(sizeClass);
    return depth;
  }

  void close() {
    Arrays.fill(tops, (char) 0);
    Arrays.fill(bottoms, (char) 0);
    stacks = NO_STACKS;
  }
}
