package io.heapsmith;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Off-heap bytes from an {@link Allocator}. Values are little-endian, and need no alignment.
 *
 * <p>An access outside the block throws {@link IndexOutOfBoundsException}, and one after the block
 * or its allocator has closed throws {@link IllegalStateException}. Accesses use no locks, so share
 * a block between threads as you would an array. One that races with {@link #close()} or {@link
 * #resize} may touch memory that now belongs to another block, but never unmapped memory.
 */
public final class Block implements AutoCloseable {
  private static final int ALIGNMENT_BITS = 15;
  private static final int FILL_SEED = 256;

  /** The cache whose lock guards every change to the other fields. */
  final Cache cache;

  Region region;
  int offset;
  int size;

  // The capacity, a multiple of 16, plus log2 of the alignment. As one field, a Block is 32 bytes.
  int shape;

  Block(Cache cache, Region region, int offset, int size, int capacity, int alignment) {
    this.cache = cache;
    this.region = region;
    this.offset = offset;
    this.size = size;
    this.shape = capacity | Integer.numberOfTrailingZeros(alignment);
  }

  /** {@return the bytes that were requested} */
  public long size() {
    return size;
  }

  /** {@return whether neither the block nor its allocator has been closed} */
  public boolean isOpen() {
    return region.bytes != null;
  }

  public byte getByte(long index) {
    return bytes().get(at(index, Byte.BYTES));
  }

  public void putByte(long index, byte value) {
    bytes().put(at(index, Byte.BYTES), value);
  }

  public short getShort(long index) {
    return bytes().getShort(at(index, Short.BYTES));
  }

  public void putShort(long index, short value) {
    bytes().putShort(at(index, Short.BYTES), value);
  }

  public char getChar(long index) {
    return bytes().getChar(at(index, Character.BYTES));
  }

  public void putChar(long index, char value) {
    bytes().putChar(at(index, Character.BYTES), value);
  }

  public int getInt(long index) {
    return bytes().getInt(at(index, Integer.BYTES));
  }

  public void putInt(long index, int value) {
    bytes().putInt(at(index, Integer.BYTES), value);
  }

  public long getLong(long index) {
    return bytes().getLong(at(index, Long.BYTES));
  }

  public void putLong(long index, long value) {
    bytes().putLong(at(index, Long.BYTES), value);
  }

  public float getFloat(long index) {
    return bytes().getFloat(at(index, Float.BYTES));
  }

  public void putFloat(long index, float value) {
    bytes().putFloat(at(index, Float.BYTES), value);
  }

  public double getDouble(long index) {
    return bytes().getDouble(at(index, Double.BYTES));
  }

  public void putDouble(long index, double value) {
    bytes().putDouble(at(index, Double.BYTES), value);
  }

  /** Copies {@code length} bytes from {@code index} into an array. */
  public void getBytes(long index, byte[] target, int targetIndex, int length) {
    bytes().get(range(index, length), target, targetIndex, length);
  }

  /** Fills the whole array from {@code index}. */
  public void getBytes(long index, byte[] target) {
    getBytes(index, target, 0, target.length);
  }

  /** Fills the buffer's remaining bytes from {@code index}, and advances its position. */
  public void getBytes(long index, ByteBuffer target) {
    target.put(bytes().slice(range(index, target.remaining()), target.remaining()));
  }

  /** Copies {@code length} bytes of an array to {@code index}. */
  public void putBytes(long index, byte[] source, int sourceIndex, int length) {
    bytes().put(range(index, length), source, sourceIndex, length);
  }

  /** Copies the whole array to {@code index}. */
  public void putBytes(long index, byte[] source) {
    putBytes(index, source, 0, source.length);
  }

  /** Copies the buffer's remaining bytes to {@code index}, and advances its position. */
  public void putBytes(long index, ByteBuffer source) {
    bytes().slice(range(index, source.remaining()), source.remaining()).put(source);
  }

  /** Copies {@code length} bytes to a block, which may be this one; the ranges may overlap. */
  public void copyTo(long index, Block target, long targetIndex, long length) {
    target
        .bytes()
        .put(target.range(targetIndex, length), bytes(), range(index, length), (int) length);
  }

  /** Sets every byte. */
  public void fill(byte value) {
    fill(0, size, value);
  }

  /** Sets {@code length} bytes from {@code index}. */
  public void fill(long index, long length, byte value) {
    fill(bytes(), range(index, length), (int) length, value);
  }

  // A ByteBuffer has no fill, but it copies quickly: write a seed, and keep doubling it.
  static void fill(ByteBuffer bytes, int from, int length, byte value) {
    int done = 0;
    for (; done <= Math.min(length, FILL_SEED) - Long.BYTES; done += Long.BYTES)
      bytes.putLong(from + done, (value & 0xFF) * 0x0101010101010101L);
    for (; done < Math.min(length, FILL_SEED); done++) bytes.put(from + done, value);
    while (done < length) {
      int step = Math.min(done, length - done);
      bytes.put(from + done, bytes, from, step);
      done += step;
    }
  }

  /**
   * Changes the size, and keeps the contents and the alignment. If the block has to move, there
   * must be room for both copies, and its earlier views and addresses are stale.
   *
   * @return this block
   * @throws AllocationFailedException if there is no room; the block is then unchanged
   */
  public Block resize(long newSize) {
    cache.allocator.resize(this, newSize);
    return this;
  }

  /**
   * Returns a direct, little-endian view of the block, for NIO channels. The view does not know
   * when the block closes or moves: using it then reads or damages other blocks, though it cannot
   * crash the JVM.
   */
  public ByteBuffer asByteBuffer() {
    return bytes().slice(offset, size).order(LITTLE_ENDIAN);
  }

  /**
   * Returns the address of the first byte, for native calls. Nothing checks what they do with it:
   * it is good only while the block is open, unmoved and reachable.
   *
   * @throws UnsupportedOperationException without the native library
   */
  public long address() {
    Region owner = region;
    if (owner.bytes == null) throw closed();
    if (owner.address == 0)
      throw new UnsupportedOperationException("without the native library, a block has no address");
    return owner.address + offset;
  }

  /** Gives the block back. Any thread may do so, and doing it again does nothing. */
  @Override
  public void close() {
    cache.allocator.close(this);
  }

  @Override
  public String toString() {
    return "Block[" + size + " bytes" + (isOpen() ? "]" : ", closed]");
  }

  int capacity() {
    return shape & ~ALIGNMENT_BITS;
  }

  void shrinkCapacity(int least) {
    shape = ((least + 15) & ~ALIGNMENT_BITS) | (shape & ALIGNMENT_BITS);
  }

  int alignment() {
    return 1 << (shape & ALIGNMENT_BITS);
  }

  void swapWith(Block other) {
    Block old = new Block(cache, region, offset, size, capacity(), alignment());
    takeMemoryOf(other);
    other.takeMemoryOf(old);
  }

  private void takeMemoryOf(Block other) {
    region = other.region;
    offset = other.offset;
    size = other.size;
    shape = other.shape;
  }

  boolean hasNewPages() {
    return region.isNewAndWhole();
  }

  private ByteBuffer bytes() {
    ByteBuffer bytes = region.bytes;
    if (bytes == null) throw closed();
    return bytes;
  }

  // In a loop over ints, the JIT compiler can lift this form of the check out of the loop.
  private int at(long index, int length) {
    if ((int) index != index) throw outside(index, length);
    try {
      return offset + Objects.checkIndex((int) index, size - (length - 1));
    } catch (IndexOutOfBoundsException e) {
      throw outside(index, length);
    }
  }

  private int range(long index, long length) {
    if (index < 0 || length < 0 || length > size - index) throw outside(index, length);
    return offset + (int) index;
  }

  private IndexOutOfBoundsException outside(long index, long length) {
    return new IndexOutOfBoundsException(
        length + " bytes at index " + index + " do not lie in a block of " + size);
  }

  IllegalStateException closed() {
    return new IllegalStateException(
        region == Region.NONE ? "the block is closed" : "the block's allocator is closed");
  }
}
