package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.binding.Ranges;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;

/**
 * Debug mode. Each block has guard bytes at both ends, which are checked when it is freed. It is
 * then poisoned and held back from reuse, and the poison is checked when it is let go.
 */
final class Guards implements Blocks {
  private static final int GUARD_BYTES = 16;
  private static final byte GUARD = (byte) 0xFD;
  private static final byte UNWRITTEN = (byte) 0xCD;
  private static final byte POISON = (byte) 0xDD;
  private static final long MOST_HELD_BACK = 4 << 20;

  /** The guard before a block keeps it aligned. */
  private record Guarded(long handle, int front, long size) {
    long length() {
      return front + size + GUARD_BYTES;
    }
  }

  private final Blocks inner;
  private final Failures failures;
  private final Map<Long, Guarded> open = new HashMap<>();
  private final Queue<Guarded> heldBack = new ArrayDeque<>();
  private long heldBackBytes;

  Guards(Blocks inner, Failures failures) {
    this.inner = inner;
    this.failures = failures;
  }

  /** The most that guards add to a block at the usual alignment. */
  static int overhead() {
    return 2 * GUARD_BYTES;
  }

  @Override
  public synchronized long allocate(long size, int alignment) {
    int front = Math.max(GUARD_BYTES, alignment);
    long handle = inner.allocate(front + size + GUARD_BYTES, alignment);
    if (handle == NO_ROOM && !heldBack.isEmpty()) {
      letGoDownTo(0);
      return allocate(size, alignment);
    }
    if (handle == NO_ROOM) return NO_ROOM;
    Guarded block = new Guarded(handle, front, size);
    fill(block, 0, front, GUARD);
    fill(block, front, size, UNWRITTEN);
    fill(block, front + size, GUARD_BYTES, GUARD);
    open.put(handle, block);
    inner.correct(size - block.length(), 0, 0, 0);
    return handle;
  }

  @Override
  public synchronized boolean free(long handle) {
    Guarded block = open.get(handle);
    if (block == null) return false;
    try {
      checkGuards(block);
    } finally {
      holdBack(block);
    }
    letGoDownTo(MOST_HELD_BACK);
    return true;
  }

  private void holdBack(Guarded block) {
    open.remove(block.handle);
    if (block.length() > MOST_HELD_BACK) {
      inner.correct(block.length() - block.size, 0, 0, 0);
      inner.free(block.handle);
      return;
    }
    fill(block, 0, block.length(), POISON);
    heldBack.add(block);
    heldBackBytes += block.length();
    inner.correct(-block.size, -1, block.length(), 0);
  }

  // It always moves, so that a view kept across a resize is found out.
  @Override
  public synchronized long resize(long handle, long size) {
    Guarded block = open.get(handle);
    if (block == null) return DEAD;
    checkGuards(block);
    letGoDownTo(MOST_HELD_BACK);
    long moved = allocate(size, block.front);
    if (moved == NO_ROOM) return resizeWithoutACopy(block, size);
    Ranges.copy(this, locate(handle, 0, 0), this, locate(moved, 0, 0), Math.min(size, block.size));
    holdBack(block);
    return moved;
  }

  private long resizeWithoutACopy(Guarded old, long size) {
    long handle = inner.resize(old.handle, old.front + size + GUARD_BYTES);
    if (handle == NO_ROOM) return NO_ROOM;
    fill(replace(old, handle, size), old.front + size, GUARD_BYTES, GUARD);
    return handle;
  }

  @Override
  public synchronized long relocate(long handle) {
    Guarded block = open.get(handle);
    return block == null ? DEAD : replace(block, inner.relocate(handle), block.size).handle;
  }

  private Guarded replace(Guarded old, long handle, long size) {
    Guarded block = new Guarded(handle, old.front, size);
    open.remove(old.handle);
    open.put(handle, block);
    return block;
  }

  @Override
  public synchronized long sizeOf(long handle) {
    Guarded block = open.get(handle);
    return block == null ? DEAD : block.size;
  }

  @Override
  public synchronized long locate(long handle, long index, long length) {
    Guarded block = open.get(handle);
    return block == null || !Blocks.holds(block.size, index, length)
        ? 0
        : inner.locate(handle, block.front + index, length);
  }

  @Override
  public synchronized void zero(long handle) {
    Guarded block = open.get(handle);
    if (block != null) fill(block, block.front, block.size, (byte) 0);
  }

  @Override
  public void correct(long requested, long blocks, long cached, long stranded) {
    inner.correct(requested, blocks, cached, stranded);
  }

  @Override
  public synchronized void flush() {
    letGoDownTo(0);
    inner.flush();
  }

  @Override
  public synchronized void close(Closing closing) {
    closing.attempt(() -> letGoDownTo(0));
    inner.close(closing);
    open.clear();
    heldBack.clear();
    heldBackBytes = 0;
  }

  private void letGoDownTo(long bytes) {
    while (heldBackBytes > bytes) {
      Guarded oldest = heldBack.remove();
      heldBackBytes -= oldest.length();
      inner.correct(oldest.length(), 1, -oldest.length(), 0);
      try {
        check(oldest, 0, oldest.length(), POISON, "write after free");
      } finally {
        inner.free(oldest.handle);
      }
    }
  }

  private void checkGuards(Guarded block) {
    check(block, 0, block.front, GUARD, "overrun");
    check(block, block.front + block.size, block.length(), GUARD, "overrun");
  }

  private void check(Guarded block, long from, long to, byte expected, String kind) {
    long start = inner.locate(block.handle, 0, to);
    for (long at = from; start != 0 && at < to; at++) {
      if (Memory.getByte(this, start + at) != expected) {
        throw failures.damage(
            kind + " at index " + (at - block.front) + " of a block of " + block.size + " bytes");
      }
    }
  }

  private void fill(Guarded block, long from, long length, byte value) {
    long start = inner.locate(block.handle, from, length);
    if (start != 0) Ranges.fill(this, start, length, value);
  }
}
