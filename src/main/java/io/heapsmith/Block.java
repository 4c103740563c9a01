package io.heapsmith;

import io.heapsmith.internal.binding.Atomics;
import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.binding.Ranges;
import io.heapsmith.internal.pool.Blocks;
import io.heapsmith.internal.pool.Pool;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap bytes from an {@code Allocator}. Values are little-endian. They need no alignment,
 * except for atomic and ordered access, which throws {@link IllegalArgumentException} without it.
 *
 * <p>An access outside the block throws {@link IndexOutOfBoundsException}, and one after the block
 * or its allocator has closed throws {@link IllegalStateException}. Accesses use no locks, so share
 * a block between threads as you would an array. One that races with {@link #close()}, {@link
 * #resize} or {@link #relocate()} may touch memory that has a new use, but never unmapped memory.
 */
public final class Block implements AutoCloseable {
  private static final int HUGE = Integer.MAX_VALUE;

  // The block has moved, and there was no Java heap to note where: the pool is asked each time.
  private static final int ADRIFT = -1;

  private final Pool pool;

  // An address never changes, so no race can pair it with another place's size. A block that moves
  // points to a second Block, which nobody else sees, for the three fields below.
  private @Nullable Block current;
  private final long address;

  // 0 once closed.
  private long handle;

  // An int keeps a Block at 40 bytes. For a size of HUGE or more, the pool is asked.
  private int size;

  private Block(Pool pool, long handle, long address, int size) {
    this.pool = pool;
    this.handle = handle;
    this.address = address;
    this.size = size;
  }

  /** For a handle that has just been given out. */
  static Block of(Pool pool, long handle, long size) {
    // Worked out first, so that the compiler need not clear the object before it fills it.
    long address = pool.addressOf(handle);
    // With no address, the allocator has closed in the meantime.
    long open = address == 0 ? 0 : handle;
    int known = size < HUGE ? (int) size : HUGE;
    return new Block(pool, open, address, known);
  }

  Block zeroed() {
    try {
      pool.blocks.zero(handle);
      return this;
    } catch (VirtualMachineError e) {
      close();
      throw e;
    }
  }

  private Block now() {
    Block other = current;
    return other == null ? this : other;
  }

  private boolean knowsSize() {
    return size != HUGE && size != ADRIFT;
  }

  /** {@return the bytes that were requested} A closed block of 2 GiB or more no longer knows. */
  public long size() {
    Block now = now();
    return now.knowsSize() ? now.size : live(pool.blocks.sizeOf(now.handle));
  }

  /** {@return whether neither the block nor its allocator has been closed} */
  public boolean isOpen() {
    return now().handle != 0 && !pool.closed;
  }

  public byte getByte(long index) {
    return Memory.getByte(this, at(index, Byte.BYTES));
  }

  public void putByte(long index, byte value) {
    Memory.putByte(this, at(index, Byte.BYTES), value);
  }

  public short getShort(long index) {
    return Memory.getShort(this, at(index, Short.BYTES));
  }

  public void putShort(long index, short value) {
    Memory.putShort(this, at(index, Short.BYTES), value);
  }

  public char getChar(long index) {
    return (char) Memory.getShort(this, at(index, Character.BYTES));
  }

  public void putChar(long index, char value) {
    Memory.putShort(this, at(index, Character.BYTES), (short) value);
  }

  public int getInt(long index) {
    return Memory.getInt(this, at(index, Integer.BYTES));
  }

  public void putInt(long index, int value) {
    Memory.putInt(this, at(index, Integer.BYTES), value);
  }

  public long getLong(long index) {
    return Memory.getLong(this, at(index, Long.BYTES));
  }

  public void putLong(long index, long value) {
    Memory.putLong(this, at(index, Long.BYTES), value);
  }

  public float getFloat(long index) {
    return Float.intBitsToFloat(Memory.getInt(this, at(index, Float.BYTES)));
  }

  public void putFloat(long index, float value) {
    Memory.putInt(this, at(index, Float.BYTES), Float.floatToRawIntBits(value));
  }

  public double getDouble(long index) {
    return Double.longBitsToDouble(Memory.getLong(this, at(index, Double.BYTES)));
  }

  public void putDouble(long index, double value) {
    Memory.putLong(this, at(index, Double.BYTES), Double.doubleToRawLongBits(value));
  }

  public int getIntVolatile(long index) {
    return Atomics.getIntVolatile(this, aligned(index, Integer.BYTES));
  }

  public void putIntVolatile(long index, int value) {
    Atomics.putIntVolatile(this, aligned(index, Integer.BYTES), value);
  }

  /** Whoever reads this value with {@link #getIntVolatile} sees every earlier write too. */
  public void putIntRelease(long index, int value) {
    Atomics.putIntRelease(this, aligned(index, Integer.BYTES), value);
  }

  public boolean compareAndSetInt(long index, int expected, int value) {
    return Atomics.compareAndSetInt(this, aligned(index, Integer.BYTES), expected, value);
  }

  public int getAndAddInt(long index, int delta) {
    return Atomics.getAndAddInt(this, aligned(index, Integer.BYTES), delta);
  }

  public long getLongVolatile(long index) {
    return Atomics.getLongVolatile(this, aligned(index, Long.BYTES));
  }

  public void putLongVolatile(long index, long value) {
    Atomics.putLongVolatile(this, aligned(index, Long.BYTES), value);
  }

  /** Whoever reads this value with {@link #getLongVolatile} sees every earlier write too. */
  public void putLongRelease(long index, long value) {
    Atomics.putLongRelease(this, aligned(index, Long.BYTES), value);
  }

  public boolean compareAndSetLong(long index, long expected, long value) {
    return Atomics.compareAndSetLong(this, aligned(index, Long.BYTES), expected, value);
  }

  public long getAndAddLong(long index, long delta) {
    return Atomics.getAndAddLong(this, aligned(index, Long.BYTES), delta);
  }

  /** Copies {@code length} bytes from {@code index} into an array. */
  public void getBytes(long index, byte[] target, int targetIndex, int length) {
    Ranges.read(this, range(index, length), target, targetIndex, length);
  }

  /** Fills the whole array from {@code index}. */
  public void getBytes(long index, byte[] target) {
    getBytes(index, target, 0, target.length);
  }

  /** Fills the buffer's remaining bytes from {@code index}, and advances its position. */
  public void getBytes(long index, ByteBuffer target) {
    target.put(asByteBuffer(index, target.remaining()));
  }

  /** Copies {@code length} bytes of an array to {@code index}. */
  public void putBytes(long index, byte[] source, int sourceIndex, int length) {
    Ranges.write(this, range(index, length), source, sourceIndex, length);
  }

  /** Copies the whole array to {@code index}. */
  public void putBytes(long index, byte[] source) {
    putBytes(index, source, 0, source.length);
  }

  /** Copies the buffer's remaining bytes to {@code index}, and advances its position. */
  public void putBytes(long index, ByteBuffer source) {
    asByteBuffer(index, source.remaining()).put(source);
  }

  public void getShorts(long index, short[] target, int targetIndex, int count) {
    read(index, target, targetIndex, count, Short.BYTES);
  }

  public void putShorts(long index, short[] source, int sourceIndex, int count) {
    write(index, source, sourceIndex, count, Short.BYTES);
  }

  public void getChars(long index, char[] target, int targetIndex, int count) {
    read(index, target, targetIndex, count, Character.BYTES);
  }

  public void putChars(long index, char[] source, int sourceIndex, int count) {
    write(index, source, sourceIndex, count, Character.BYTES);
  }

  public void getInts(long index, int[] target, int targetIndex, int count) {
    read(index, target, targetIndex, count, Integer.BYTES);
  }

  public void putInts(long index, int[] source, int sourceIndex, int count) {
    write(index, source, sourceIndex, count, Integer.BYTES);
  }

  public void getLongs(long index, long[] target, int targetIndex, int count) {
    read(index, target, targetIndex, count, Long.BYTES);
  }

  public void putLongs(long index, long[] source, int sourceIndex, int count) {
    write(index, source, sourceIndex, count, Long.BYTES);
  }

  public void getFloats(long index, float[] target, int targetIndex, int count) {
    read(index, target, targetIndex, count, Float.BYTES);
  }

  public void putFloats(long index, float[] source, int sourceIndex, int count) {
    write(index, source, sourceIndex, count, Float.BYTES);
  }

  public void getDoubles(long index, double[] target, int targetIndex, int count) {
    read(index, target, targetIndex, count, Double.BYTES);
  }

  public void putDoubles(long index, double[] source, int sourceIndex, int count) {
    write(index, source, sourceIndex, count, Double.BYTES);
  }

  /** Copies {@code length} bytes to a block, which may be the same one; the ranges may overlap. */
  public void copyTo(long index, Block target, long targetIndex, long length) {
    Ranges.copy(this, range(index, length), target, target.range(targetIndex, length), length);
  }

  /** Sets every byte. */
  public void fill(byte value) {
    fill(0, size(), value);
  }

  /** Sets {@code length} bytes from {@code index}. */
  public void fill(long index, long length, byte value) {
    Ranges.fill(this, range(index, length), length, value);
  }

  /** {@return how far into two ranges the first byte that differs is, or -1 if they are equal} */
  public long mismatch(long index, Block other, long otherIndex, long length) {
    return Ranges.mismatch(
        this, range(index, length), other, other.range(otherIndex, length), length);
  }

  /** {@return the same, for a range of an array} */
  public int mismatch(long index, byte[] other, int otherIndex, int length) {
    return asByteBuffer(index, length).mismatch(ByteBuffer.wrap(other, otherIndex, length));
  }

  /**
   * {@return the order of two ranges, as {@link java.util.Arrays#compareUnsigned(byte[], byte[])}
   * gives it}
   */
  public int compare(long index, long length, Block other, long otherIndex, long otherLength) {
    return Ranges.compare(
        this,
        range(index, length),
        length,
        other,
        other.range(otherIndex, otherLength),
        otherLength);
  }

  /**
   * Reads once from a channel into a range.
   *
   * @return how many bytes came, which may be fewer than {@code length}; -1 at the channel's end
   */
  public int readFrom(long index, ReadableByteChannel channel, int length) throws IOException {
    return channel.read(asByteBuffer(index, length));
  }

  /**
   * Writes a range to a channel, once.
   *
   * @return how many bytes went, which may be fewer than {@code length}
   */
  public int writeTo(long index, WritableByteChannel channel, int length) throws IOException {
    return channel.write(asByteBuffer(index, length));
  }

  /**
   * Changes the size, in place where it can, and keeps the contents and the alignment. Growing in
   * small steps takes linear time. If the block moves, its earlier views and addresses are stale.
   *
   * @return this block
   * @throws AllocationFailedException if there is no room; the block is then unchanged
   */
  public Block resize(long newSize) {
    if (!isOpen()) throw closed();
    if (live(pool.persist((bytes, unused) -> tryResize(bytes), newSize, 0)) == Blocks.NO_ROOM)
      throw pool.noRoomFor(newSize);
    return this;
  }

  // The monitor is not held while a listener runs.
  private synchronized long tryResize(long newSize) {
    Block now = now();
    long old = now.handle;
    long resized = pool.tryResize(old, newSize, this);
    if (resized == old && now.size != ADRIFT) now.size = (int) Math.min(newSize, HUGE);
    else if (resized != Blocks.NO_ROOM && resized != Blocks.DEAD) moveTo(resized, newSize);
    return resized;
  }

  private void moveTo(long moved, long newSize) {
    Block now = now();
    try {
      current = of(pool, moved, newSize);
    } catch (VirtualMachineError noHeap) {
      now.size = ADRIFT;
      now.handle = moved;
    }
  }

  /**
   * Moves the block if that helps to empty a page, and otherwise returns quickly. Call it when no
   * other thread uses the block. It works at the limit too, and is never refused.
   *
   * @return whether it moved, which makes its earlier views and addresses stale
   */
  public synchronized boolean relocate() {
    long old = now().handle;
    long moved = live(pool.relocate(old, this));
    if (moved == old) return false;
    moveTo(moved, pool.blocks.sizeOf(moved));
    return true;
  }

  /**
   * Returns a direct, little-endian view of the block, for NIO channels. The view does not know
   * when the block closes or moves: using it then reads or damages other blocks, though it cannot
   * crash the JVM.
   *
   * @throws UnsupportedOperationException if the block has 2 GiB or more; view a range of it
   */
  public ByteBuffer asByteBuffer() {
    long whole = size();
    if (whole > Integer.MAX_VALUE) {
      throw new UnsupportedOperationException(
          "a ByteBuffer cannot span " + whole + " bytes; use asByteBuffer(index, length)");
    }
    return asByteBuffer(0, (int) whole);
  }

  /** Like {@link #asByteBuffer()}, for {@code length} bytes from {@code index}. */
  public ByteBuffer asByteBuffer(long index, int length) {
    return pool.view(range(index, length), length);
  }

  /**
   * Returns the address of the first byte, for native calls. Nothing checks what they do with it:
   * it is good only while the block is open, unmoved and reachable.
   *
   * @throws UnsupportedOperationException without the native library
   */
  public long address() {
    return pool.expose(range(0, 0));
  }

  /** Gives the block back. Any thread may do so, and doing it again does nothing. */
  @Override
  public void close() {
    Block now = now();
    long open = now.handle;
    if (open == 0) return;
    try {
      if (pool.shortcut.free(open) || pool.free(open)) now.handle = 0;
      else closeAfterRace();
    } catch (HeapDamagedException freedAllTheSame) {
      now.handle = 0;
      throw freedAllTheSame;
    } finally {
      // Or else it might be counted as dropped.
      Reference.reachabilityFence(this);
    }
  }

  // Another thread has closed it, or is moving it; then its new place must be closed.
  private synchronized void closeAfterRace() {
    Block now = now();
    pool.free(now.handle);
    now.handle = 0;
  }

  @Override
  public String toString() {
    if (isOpen()) return "Block[" + size() + " bytes]";
    return now().knowsSize() ? "Block[" + now().size + " bytes, closed]" : "Block[closed]";
  }

  private long at(long index, int length) {
    Block now = now();
    int near = (int) index;
    if (near == index && near >= 0 && near <= now.size - length && now.handle != 0 && !pool.closed)
      return now.address + near;
    return range(index, length);
  }

  private long range(long index, long length) {
    Block now = now();
    if (now.handle == 0 || pool.closed) throw closed();
    long whole = now.knowsSize() ? now.size : live(pool.blocks.sizeOf(now.handle));
    if (index < 0 || length < 0 || length > whole - index) throw Pool.outside(index, length, whole);
    return now.size == ADRIFT ? pool.locate(now.handle, index, length) : now.address + index;
  }

  private long aligned(long index, int width) {
    return Atomics.aligned(at(index, width), index, width);
  }

  private void read(long index, Object array, int from, int count, int width) {
    Ranges.readWide(this, range(index, (long) count * width), array, from, count, width);
  }

  private void write(long index, Object array, int from, int count, int width) {
    Ranges.writeWide(this, range(index, (long) count * width), array, from, count, width);
  }

  private long live(long result) {
    if (result == Blocks.DEAD) throw closed();
    return result;
  }

  private IllegalStateException closed() {
    return new IllegalStateException(
        pool.closed && now().handle != 0
            ? "the block's allocator is closed"
            : "the block is closed");
  }
}
