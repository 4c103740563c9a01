package io.heapsmith;

import io.heapsmith.internal.binding.Atomics;
import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.binding.Ranges;
import io.heapsmith.internal.engine.Alignments;
import io.heapsmith.internal.pool.Blocks;
import io.heapsmith.internal.pool.Pool;
import io.heapsmith.internal.pool.Shortcut;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.function.LongBinaryOperator;

/**
 * An {@code Allocator}'s blocks, each named by a long and with no Java object. A handle may be
 * stored anywhere, off the heap too, while its allocator is open. 0 is never a handle.
 *
 * <pre>{@code
 * Handles handles = allocator.handles();
 * long handle = handles.allocate(40);
 * handles.putLong(handle, 32, 7);
 * handles.free(handle);
 * }</pre>
 *
 * <p>The accessors are those of {@code Block}, with the handle first, and follow its rules. Given a
 * handle that is freed, foreign or made up, a call throws {@link IllegalArgumentException}, or at
 * worst reaches another live block of this allocator. A stale handle is refused for at least 50,000
 * more allocations. Once the allocator is closed, calls throw {@link IllegalStateException}.
 */
public final class Handles {
  private final Pool pool;
  private final Shortcut shortcut;
  private final LongBinaryOperator resize;

  Handles(Pool pool) {
    this.pool = pool;
    this.shortcut = pool.shortcut;
    this.resize = (size, handle) -> pool.tryResize(handle, size, null);
  }

  /**
   * Returns the handle of {@code size} bytes, 16-byte aligned and with arbitrary contents.
   *
   * @throws AllocationFailedException if there is no room
   */
  public long allocate(long size) {
    long handle = shortcut.allocate(size, 1);
    return handle != Blocks.NO_ROOM ? handle : allocateOrRefuse(size, 1);
  }

  /**
   * Like {@link #allocate(long)}, at a multiple of {@code alignment}: a power of two up to 4096.
   */
  public long allocate(long size, int alignment) {
    Alignments.check(alignment);
    long handle = shortcut.allocate(size, alignment);
    return handle != Blocks.NO_ROOM ? handle : allocateOrRefuse(size, alignment);
  }

  private long allocateOrRefuse(long size, int alignment) {
    long handle = pool.allocate(size, alignment);
    if (handle == Blocks.NO_ROOM) throw pool.noRoomFor(size);
    return handle;
  }

  /** Like {@link #allocate(long)}, with every byte zero. */
  public long allocateZeroed(long size) {
    long handle = allocate(size);
    try {
      pool.blocks.zero(handle);
      return handle;
    } catch (VirtualMachineError e) {
      pool.free(handle);
      throw e;
    }
  }

  /** Like {@link #allocate(long)}, but returns 0 if there is no room. */
  public long tryAllocate(long size) {
    long handle = shortcut.allocate(size, 1);
    return handle != Blocks.NO_ROOM ? handle : pool.allocate(size, 1);
  }

  /**
   * Changes a block's size, and keeps its contents and alignment.
   *
   * @return its handle from now on
   * @throws AllocationFailedException if there is no room; the block is then unchanged
   */
  public long reallocate(long handle, long size) {
    long resized = pool.live(pool.persist(resize, size, handle), handle);
    if (resized == Blocks.NO_ROOM) throw pool.noRoomFor(size);
    return resized;
  }

  /**
   * Moves a block if that helps to empty a page, and otherwise returns quickly. Call it when no
   * other thread uses the block. It works at the limit too, and is never refused.
   *
   * @return its handle from now on, which is the same one unless it moved
   */
  public long relocate(long handle) {
    return pool.live(pool.relocate(handle, null), handle);
  }

  /** Gives a block back; does nothing with 0. Any thread may do so, once. */
  public void free(long handle) {
    if (!shortcut.free(handle) && !pool.free(handle) && handle != 0) throw pool.notLive(handle);
  }

  public boolean isLive(long handle) {
    return pool.blocks.sizeOf(handle) != Blocks.DEAD;
  }

  /** {@return the bytes that were requested} */
  public long size(long handle) {
    return pool.sizeOf(handle);
  }

  public byte getByte(long handle, long index) {
    return Memory.getByte(pool, at(handle, index, Byte.BYTES));
  }

  public void putByte(long handle, long index, byte value) {
    Memory.putByte(pool, at(handle, index, Byte.BYTES), value);
  }

  public short getShort(long handle, long index) {
    return Memory.getShort(pool, at(handle, index, Short.BYTES));
  }

  public void putShort(long handle, long index, short value) {
    Memory.putShort(pool, at(handle, index, Short.BYTES), value);
  }

  public char getChar(long handle, long index) {
    return (char) Memory.getShort(pool, at(handle, index, Character.BYTES));
  }

  public void putChar(long handle, long index, char value) {
    Memory.putShort(pool, at(handle, index, Character.BYTES), (short) value);
  }

  public int getInt(long handle, long index) {
    return Memory.getInt(pool, at(handle, index, Integer.BYTES));
  }

  public void putInt(long handle, long index, int value) {
    Memory.putInt(pool, at(handle, index, Integer.BYTES), value);
  }

  public long getLong(long handle, long index) {
    return Memory.getLong(pool, at(handle, index, Long.BYTES));
  }

  public void putLong(long handle, long index, long value) {
    Memory.putLong(pool, at(handle, index, Long.BYTES), value);
  }

  public float getFloat(long handle, long index) {
    return Float.intBitsToFloat(Memory.getInt(pool, at(handle, index, Float.BYTES)));
  }

  public void putFloat(long handle, long index, float value) {
    Memory.putInt(pool, at(handle, index, Float.BYTES), Float.floatToRawIntBits(value));
  }

  public double getDouble(long handle, long index) {
    return Double.longBitsToDouble(Memory.getLong(pool, at(handle, index, Double.BYTES)));
  }

  public void putDouble(long handle, long index, double value) {
    Memory.putLong(pool, at(handle, index, Double.BYTES), Double.doubleToRawLongBits(value));
  }

  public int getIntVolatile(long handle, long index) {
    return Atomics.getIntVolatile(pool, aligned(handle, index, Integer.BYTES));
  }

  public void putIntVolatile(long handle, long index, int value) {
    Atomics.putIntVolatile(pool, aligned(handle, index, Integer.BYTES), value);
  }

  /** Whoever reads this value with {@link #getIntVolatile} sees every earlier write too. */
  public void putIntRelease(long handle, long index, int value) {
    Atomics.putIntRelease(pool, aligned(handle, index, Integer.BYTES), value);
  }

  public boolean compareAndSetInt(long handle, long index, int expected, int value) {
    return Atomics.compareAndSetInt(pool, aligned(handle, index, Integer.BYTES), expected, value);
  }

  public int getAndAddInt(long handle, long index, int delta) {
    return Atomics.getAndAddInt(pool, aligned(handle, index, Integer.BYTES), delta);
  }

  public long getLongVolatile(long handle, long index) {
    return Atomics.getLongVolatile(pool, aligned(handle, index, Long.BYTES));
  }

  public void putLongVolatile(long handle, long index, long value) {
    Atomics.putLongVolatile(pool, aligned(handle, index, Long.BYTES), value);
  }

  /** Whoever reads this value with {@link #getLongVolatile} sees every earlier write too. */
  public void putLongRelease(long handle, long index, long value) {
    Atomics.putLongRelease(pool, aligned(handle, index, Long.BYTES), value);
  }

  public boolean compareAndSetLong(long handle, long index, long expected, long value) {
    return Atomics.compareAndSetLong(pool, aligned(handle, index, Long.BYTES), expected, value);
  }

  public long getAndAddLong(long handle, long index, long delta) {
    return Atomics.getAndAddLong(pool, aligned(handle, index, Long.BYTES), delta);
  }

  /** Copies {@code length} bytes from {@code index} into an array. */
  public void getBytes(long handle, long index, byte[] target, int targetIndex, int length) {
    Ranges.read(pool, at(handle, index, length), target, targetIndex, length);
  }

  /** Fills the whole array from {@code index}. */
  public void getBytes(long handle, long index, byte[] target) {
    getBytes(handle, index, target, 0, target.length);
  }

  /** Fills the buffer's remaining bytes from {@code index}, and advances its position. */
  public void getBytes(long handle, long index, ByteBuffer target) {
    target.put(asByteBuffer(handle, index, target.remaining()));
  }

  /** Copies {@code length} bytes of an array to {@code index}. */
  public void putBytes(long handle, long index, byte[] source, int sourceIndex, int length) {
    Ranges.write(pool, at(handle, index, length), source, sourceIndex, length);
  }

  /** Copies the whole array to {@code index}. */
  public void putBytes(long handle, long index, byte[] source) {
    putBytes(handle, index, source, 0, source.length);
  }

  /** Copies the buffer's remaining bytes to {@code index}, and advances its position. */
  public void putBytes(long handle, long index, ByteBuffer source) {
    asByteBuffer(handle, index, source.remaining()).put(source);
  }

  public void getShorts(long handle, long index, short[] target, int targetIndex, int count) {
    read(handle, index, target, targetIndex, count, Short.BYTES);
  }

  public void putShorts(long handle, long index, short[] source, int sourceIndex, int count) {
    write(handle, index, source, sourceIndex, count, Short.BYTES);
  }

  public void getChars(long handle, long index, char[] target, int targetIndex, int count) {
    read(handle, index, target, targetIndex, count, Character.BYTES);
  }

  public void putChars(long handle, long index, char[] source, int sourceIndex, int count) {
    write(handle, index, source, sourceIndex, count, Character.BYTES);
  }

  public void getInts(long handle, long index, int[] target, int targetIndex, int count) {
    read(handle, index, target, targetIndex, count, Integer.BYTES);
  }

  public void putInts(long handle, long index, int[] source, int sourceIndex, int count) {
    write(handle, index, source, sourceIndex, count, Integer.BYTES);
  }

  public void getLongs(long handle, long index, long[] target, int targetIndex, int count) {
    read(handle, index, target, targetIndex, count, Long.BYTES);
  }

  public void putLongs(long handle, long index, long[] source, int sourceIndex, int count) {
    write(handle, index, source, sourceIndex, count, Long.BYTES);
  }

  public void getFloats(long handle, long index, float[] target, int targetIndex, int count) {
    read(handle, index, target, targetIndex, count, Float.BYTES);
  }

  public void putFloats(long handle, long index, float[] source, int sourceIndex, int count) {
    write(handle, index, source, sourceIndex, count, Float.BYTES);
  }

  public void getDoubles(long handle, long index, double[] target, int targetIndex, int count) {
    read(handle, index, target, targetIndex, count, Double.BYTES);
  }

  public void putDoubles(long handle, long index, double[] source, int sourceIndex, int count) {
    write(handle, index, source, sourceIndex, count, Double.BYTES);
  }

  /** Copies {@code length} bytes to a block, which may be the same one; the ranges may overlap. */
  public void copyTo(long handle, long index, long target, long targetIndex, long length) {
    Ranges.copy(pool, at(handle, index, length), pool, at(target, targetIndex, length), length);
  }

  /** Sets every byte. */
  public void fill(long handle, byte value) {
    fill(handle, 0, size(handle), value);
  }

  /** Sets {@code length} bytes from {@code index}. */
  public void fill(long handle, long index, long length, byte value) {
    Ranges.fill(pool, at(handle, index, length), length, value);
  }

  /** {@return how far into two ranges the first byte that differs is, or -1 if they are equal} */
  public long mismatch(long handle, long index, long other, long otherIndex, long length) {
    return Ranges.mismatch(
        pool, at(handle, index, length), pool, at(other, otherIndex, length), length);
  }

  /** {@return the same, for a range of an array} */
  public int mismatch(long handle, long index, byte[] other, int otherIndex, int length) {
    return asByteBuffer(handle, index, length).mismatch(ByteBuffer.wrap(other, otherIndex, length));
  }

  /**
   * {@return the order of two ranges, as {@link java.util.Arrays#compareUnsigned(byte[], byte[])}
   * gives it}
   */
  public int compare(
      long handle, long index, long length, long other, long otherIndex, long otherLength) {
    return Ranges.compare(
        pool,
        at(handle, index, length),
        length,
        pool,
        at(other, otherIndex, otherLength),
        otherLength);
  }

  /**
   * Reads once from a channel into a range.
   *
   * @return how many bytes came, which may be fewer than {@code length}; -1 at the channel's end
   */
  public int readFrom(long handle, long index, ReadableByteChannel channel, int length)
      throws IOException {
    return channel.read(asByteBuffer(handle, index, length));
  }

  /**
   * Writes a range to a channel, once.
   *
   * @return how many bytes went, which may be fewer than {@code length}
   */
  public int writeTo(long handle, long index, WritableByteChannel channel, int length)
      throws IOException {
    return channel.write(asByteBuffer(handle, index, length));
  }

  /**
   * Returns a direct, little-endian view of a range. The view does not know when the block is freed
   * or moves: using it then reads or damages other blocks, though it cannot crash the JVM.
   */
  public ByteBuffer asByteBuffer(long handle, long index, int length) {
    return pool.view(at(handle, index, length), length);
  }

  /**
   * Returns the address of the first byte, for native calls. Nothing checks what they do with it:
   * it is good only while the block is live and unmoved, and its allocator is reachable.
   *
   * @throws UnsupportedOperationException without the native library
   */
  public long address(long handle) {
    return pool.expose(at(handle, 0, 0));
  }

  private long at(long handle, long index, long length) {
    long address = shortcut.locate(handle, index, length);
    return address != 0 ? address : pool.locate(handle, index, length);
  }

  private long aligned(long handle, long index, int width) {
    return Atomics.aligned(at(handle, index, width), index, width);
  }

  private void read(long handle, long index, Object array, int from, int count, int width) {
    Ranges.readWide(pool, at(handle, index, (long) count * width), array, from, count, width);
  }

  private void write(long handle, long index, Object array, int from, int count, int width) {
    Ranges.writeWide(pool, at(handle, index, (long) count * width), array, from, count, width);
  }
}
