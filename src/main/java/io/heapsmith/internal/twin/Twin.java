package io.heapsmith.internal.twin;

import io.heapsmith.internal.engine.Engine;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** What an algorithm provides, and the rules that hold for all. C: algorithm.h, rules.h. */
abstract class Twin extends Region implements Engine {
  private final String name;

  Twin(String name, ByteBuffer bytes) {
    super(bytes);
    this.name = name;
  }

  abstract void format();

  /** The size is from 1 to the capacity. */
  abstract int take(int size, int alignment);

  /** Resizes a live block in place. */
  abstract boolean resize(int block, int size);

  /** Returns false unless the block is live. */
  abstract boolean release(int block);

  /** Returns 0 unless the block is live. */
  abstract int usableSizeOf(int block);

  private long refuse() {
    failed++;
    return NONE;
  }

  @Override
  public final long allocateAligned(long size, int alignment) {
    if (size < 0 || size > capacity) return refuse();
    int block = take(Math.max((int) size, 1), alignment);
    return block != NONE && holds(block, size) ? block : refuse();
  }

  @Override
  public final long reallocateAligned(long block, long size, int alignment) {
    if (block == NONE) return allocateAligned(size, alignment);
    int oldSize = (int) usableSize(block);
    if (oldSize == 0) return NONE;
    if (size == 0) {
      free(block);
      return NONE;
    }
    if (size < 0 || size > capacity) return refuse();
    boolean mayStay = (block & (alignment - 1)) == 0 && holds(block, size);
    if (mayStay && resize((int) block, (int) size)) return block;

    long moved = allocateAligned(size, alignment);
    if (moved == NONE) return NONE;
    copy((int) moved, (int) block, Math.min(oldSize, (int) size));
    free(block);
    return moved;
  }

  @Override
  public long allocate(long size) {
    return allocateAligned(size, 1);
  }

  @Override
  public long reallocate(long block, long size) {
    return reallocateAligned(block, size, 1);
  }

  @Override
  public boolean free(long block) {
    return block == NONE || (block > 0 && block < capacity && release((int) block));
  }

  @Override
  public final long allocateZeroed(long count, long size) {
    if (Math.multiplyHigh(count, size) != 0 || (count < 0 && size < 0)) return refuse();
    long block = allocate(count * size);
    if (block != NONE) clear((int) block, (int) (count * size));
    return block;
  }

  @Override
  public final long usableSize(long block) {
    if (block < 0 || block >= capacity) return 0;
    int size = usableSizeOf((int) block);
    return size > 0 && holds(block, size) ? size : 0;
  }

  @Override
  public final int allocateBatch(long[] sizes, long[] blocks, int count) {
    int met = 0;
    for (int i = 0; i < count; i++) {
      blocks[i] = allocate(sizes[i]);
      if (blocks[i] != NONE) met++;
    }
    return met;
  }

  @Override
  public final int freeBatch(long[] blocks, int count) {
    int freed = 0;
    while (freed < count && free(blocks[freed])) freed++;
    return freed;
  }

  @Override
  public void emptyCaches() {}

  @Override
  public final void create() {
    format();
  }

  @Override
  public final boolean open() {
    Totals totals = check() == null ? stats() : null;
    if (totals == null) return false;
    countTaken((int) totals.used());
    return true;
  }

  @Override
  public final @Nullable Totals stats() {
    Counter counter = new Counter();
    return walk(counter) ? counter.totals() : null;
  }

  @Override
  public final String dump(boolean everything) {
    return HeapDump.of(this, capacity, name, everything);
  }

  private final class Counter implements Visitor {
    private long usedBytes;
    private long freeBytes;
    private long largestFree;
    private long usedBlocks;
    private long freeBlocks;

    @Override
    public void visit(int offset, int size, boolean used) {
      if (used) {
        usedBytes += size;
        usedBlocks++;
      } else {
        freeBytes += size;
        freeBlocks++;
        largestFree = Math.max(largestFree, size);
      }
    }

    Totals totals() {
      return new Totals(usedBytes, freeBytes, largestFree, usedBlocks, freeBlocks, peak, failed);
    }
  }
}
