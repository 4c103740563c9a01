package io.heapsmith;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * Debug mode. Each block has guard bytes at both ends, which are checked when it closes. It is then
 * poisoned and held back from reuse, and the poison is checked when it is let go.
 */
final class Guards {
  private static final int GUARD_BYTES = 16;
  private static final byte GUARD = (byte) 0xFD;
  private static final byte UNWRITTEN = (byte) 0xCD;
  private static final byte POISON = (byte) 0xDD;
  private static final long MOST_HELD_BACK = 4 << 20;

  private record Closed(Region region, int start, int capacity, int front, int size) {}

  private final Regions regions;
  private final Queue<Closed> heldBack = new ArrayDeque<>();
  private long heldBackBytes;

  Guards(Regions regions) {
    this.regions = regions;
  }

  /** The guard before a block keeps it aligned. */
  static int frontFor(int alignment) {
    return Math.max(GUARD_BYTES, alignment);
  }

  static int sizeWithGuards(int size, int alignment) {
    return frontFor(alignment) + size + GUARD_BYTES;
  }

  /** Moves a new block past its front guard. */
  void open(Block block) {
    ByteBuffer bytes = block.region.openBytes();
    Block.fill(bytes, block.offset, block.capacity(), GUARD);
    block.offset += frontFor(block.alignment());
    Block.fill(bytes, block.offset, block.size, UNWRITTEN);
  }

  synchronized void close(Region region, Block block) {
    int front = frontFor(block.alignment());
    Closed closed = new Closed(region, block.offset - front, block.capacity(), front, block.size);
    int before = firstNot(GUARD, closed, 0, front);
    int after = firstNot(GUARD, closed, front + block.size, closed.capacity);
    Block.fill(region.openBytes(), closed.start, closed.capacity, POISON);
    heldBack.add(closed);
    heldBackBytes += closed.capacity;
    if (before >= 0 || after >= 0) throw damage("overrun", closed, before >= 0 ? before : after);
    letGoDownTo(MOST_HELD_BACK);
  }

  synchronized void drain() {
    letGoDownTo(0);
  }

  private void letGoDownTo(long bytes) {
    while (heldBackBytes > bytes) {
      Closed oldest = heldBack.remove();
      heldBackBytes -= oldest.capacity;
      if (oldest.region.bytes == null) continue;
      int written = firstNot(POISON, oldest, 0, oldest.capacity);
      regions.free(oldest.region, oldest.start, oldest.capacity);
      if (written >= 0) throw damage("write after free", oldest, written);
    }
  }

  private static int firstNot(byte expected, Closed block, int from, int to) {
    ByteBuffer bytes = block.region.openBytes();
    for (int i = from; i < to; i++) {
      if (bytes.get(block.start + i) != expected) return i;
    }
    return -1;
  }

  private static HeapDamagedException damage(String kind, Closed block, int at) {
    return new HeapDamagedException(
        kind + " at index " + (at - block.front) + " of a block of " + block.size + " bytes", null);
  }
}
