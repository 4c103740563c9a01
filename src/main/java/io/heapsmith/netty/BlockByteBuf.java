package io.heapsmith.netty;

import static java.nio.ByteOrder.BIG_ENDIAN;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Backend;
import io.heapsmith.Block;
import io.netty.buffer.AbstractReferenceCountedByteBuf;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.GatheringByteChannel;
import java.nio.channels.ScatteringByteChannel;
import org.jspecify.annotations.Nullable;

/**
 * A buffer over a block, which it resizes as it grows and closes when it is released. It extends
 * only what is public, and the same, in Netty 4.1 and 4.2.
 */
final class BlockByteBuf extends AbstractReferenceCountedByteBuf {
  private static final int STREAM_PIECE = 8 << 10;
  private static final boolean HAS_ADDRESS = Backend.JNA.isAvailable() && nettyUsesAddresses();

  private final ByteBufAllocator owner;
  private final Block block;
  private final AtLimit atLimit;
  private int capacity;
  private @Nullable ByteBuffer internalView;

  BlockByteBuf(ByteBufAllocator owner, Block block, int maxCapacity, AtLimit atLimit) {
    super(maxCapacity);
    this.owner = owner;
    this.block = block;
    this.atLimit = atLimit;
    this.capacity = (int) block.size();
  }

  // Where Netty's own buffers have no address, its code may have no way to use one.
  private static boolean nettyUsesAddresses() {
    ByteBuf own = Unpooled.directBuffer(1);
    try {
      return own.hasMemoryAddress();
    } finally {
      own.release();
    }
  }

  @Override
  public ByteBufAllocator alloc() {
    return owner;
  }

  @Override
  public int capacity() {
    return capacity;
  }

  @Override
  public ByteBuf capacity(int newCapacity) {
    checkNewCapacity(newCapacity);
    try {
      block.resize(newCapacity);
    } catch (AllocationFailedException e) {
      throw atLimit.raise(e);
    }
    if (writerIndex() > newCapacity) setIndex(Math.min(readerIndex(), newCapacity), newCapacity);
    capacity = newCapacity;
    internalView = null;
    return this;
  }

  @Override
  protected void deallocate() {
    block.close();
  }

  @Override
  @SuppressWarnings("deprecation") // but abstract
  public ByteOrder order() {
    return BIG_ENDIAN;
  }

  @Override
  public @Nullable ByteBuf unwrap() {
    return null;
  }

  @Override
  public boolean isDirect() {
    return true;
  }

  @Override
  public boolean isContiguous() {
    return true;
  }

  @Override
  public boolean hasArray() {
    return false;
  }

  @Override
  public byte[] array() {
    throw new UnsupportedOperationException("a direct buffer has no array");
  }

  @Override
  public int arrayOffset() {
    throw new UnsupportedOperationException("a direct buffer has no array");
  }

  @Override
  public boolean hasMemoryAddress() {
    return HAS_ADDRESS;
  }

  @Override
  public long memoryAddress() {
    ensureAccessible();
    if (!HAS_ADDRESS) throw new UnsupportedOperationException("this buffer has no address");
    return block.address();
  }

  @Override
  protected byte _getByte(int index) {
    return block.getByte(index);
  }

  @Override
  protected void _setByte(int index, int value) {
    block.putByte(index, (byte) value);
  }

  @Override
  protected short _getShort(int index) {
    return Short.reverseBytes(block.getShort(index));
  }

  @Override
  protected short _getShortLE(int index) {
    return block.getShort(index);
  }

  @Override
  protected void _setShort(int index, int value) {
    block.putShort(index, Short.reverseBytes((short) value));
  }

  @Override
  protected void _setShortLE(int index, int value) {
    block.putShort(index, (short) value);
  }

  @Override
  protected int _getInt(int index) {
    return Integer.reverseBytes(block.getInt(index));
  }

  @Override
  protected int _getIntLE(int index) {
    return block.getInt(index);
  }

  @Override
  protected void _setInt(int index, int value) {
    block.putInt(index, Integer.reverseBytes(value));
  }

  @Override
  protected void _setIntLE(int index, int value) {
    block.putInt(index, value);
  }

  @Override
  protected long _getLong(int index) {
    return Long.reverseBytes(block.getLong(index));
  }

  @Override
  protected long _getLongLE(int index) {
    return block.getLong(index);
  }

  @Override
  protected void _setLong(int index, long value) {
    block.putLong(index, Long.reverseBytes(value));
  }

  @Override
  protected void _setLongLE(int index, long value) {
    block.putLong(index, value);
  }

  @Override
  protected int _getUnsignedMedium(int index) {
    return Integer.reverseBytes(_getUnsignedMediumLE(index)) >>> 8;
  }

  @Override
  protected int _getUnsignedMediumLE(int index) {
    return block.getChar(index) | (block.getByte(index + 2L) & 0xFF) << 16;
  }

  @Override
  protected void _setMedium(int index, int value) {
    _setMediumLE(index, Integer.reverseBytes(value) >>> 8);
  }

  @Override
  protected void _setMediumLE(int index, int value) {
    block.putChar(index, (char) value);
    block.putByte(index + 2L, (byte) (value >>> 16));
  }

  @Override
  public ByteBuf getBytes(int index, ByteBuf target, int targetIndex, int length) {
    checkDstIndex(index, length, targetIndex, target.capacity());
    if (target instanceof BlockByteBuf other) other.copyFrom(this, index, targetIndex, length);
    else target.setBytes(targetIndex, nioBuffer(index, length));
    return this;
  }

  @Override
  public ByteBuf setBytes(int index, ByteBuf source, int sourceIndex, int length) {
    checkSrcIndex(index, length, sourceIndex, source.capacity());
    if (source instanceof BlockByteBuf other) copyFrom(other, sourceIndex, index, length);
    else source.getBytes(sourceIndex, nioBuffer(index, length));
    return this;
  }

  private void copyFrom(BlockByteBuf source, int sourceIndex, int index, int length) {
    source.ensureAccessible();
    ensureAccessible();
    source.block.copyTo(sourceIndex, block, index, length);
  }

  @Override
  public ByteBuf getBytes(int index, byte[] target, int targetIndex, int length) {
    checkDstIndex(index, length, targetIndex, target.length);
    block.getBytes(index, target, targetIndex, length);
    return this;
  }

  @Override
  public ByteBuf setBytes(int index, byte[] source, int sourceIndex, int length) {
    checkSrcIndex(index, length, sourceIndex, source.length);
    block.putBytes(index, source, sourceIndex, length);
    return this;
  }

  @Override
  public ByteBuf getBytes(int index, ByteBuffer target) {
    checkIndex(index, target.remaining());
    block.getBytes(index, target);
    return this;
  }

  @Override
  public ByteBuf setBytes(int index, ByteBuffer source) {
    checkIndex(index, source.remaining());
    block.putBytes(index, source);
    return this;
  }

  @Override
  public ByteBuf getBytes(int index, OutputStream out, int length) throws IOException {
    checkIndex(index, length);
    byte[] piece = new byte[Math.min(length, STREAM_PIECE)];
    for (int left = length, step; left > 0; left -= step) {
      step = Math.min(left, piece.length);
      block.getBytes((long) index + length - left, piece, 0, step);
      out.write(piece, 0, step);
    }
    return this;
  }

  @Override
  public int setBytes(int index, InputStream in, int length) throws IOException {
    checkIndex(index, length);
    byte[] bytes = new byte[length];
    int count = in.read(bytes, 0, length);
    if (count > 0) block.putBytes(index, bytes, 0, count);
    return count;
  }

  @Override
  public int getBytes(int index, GatheringByteChannel out, int length) throws IOException {
    ByteBuffer view = nioBuffer(index, length);
    return length == 0 ? 0 : out.write(view);
  }

  @Override
  public int getBytes(int index, FileChannel out, long position, int length) throws IOException {
    ByteBuffer view = nioBuffer(index, length);
    return length == 0 ? 0 : out.write(view, position);
  }

  @Override
  public int setBytes(int index, ScatteringByteChannel in, int length) throws IOException {
    try {
      return in.read(internalNioBuffer(index, length));
    } catch (ClosedChannelException end) {
      return -1;
    }
  }

  @Override
  public int setBytes(int index, FileChannel in, long position, int length) throws IOException {
    try {
      return in.read(internalNioBuffer(index, length), position);
    } catch (ClosedChannelException end) {
      return -1;
    }
  }

  @Override
  public ByteBuf copy(int index, int length) {
    checkIndex(index, length);
    return owner.directBuffer(length, maxCapacity()).writeBytes(this, index, length);
  }

  @Override
  public int nioBufferCount() {
    return 1;
  }

  @Override
  public ByteBuffer nioBuffer(int index, int length) {
    checkIndex(index, length);
    return block.asByteBuffer(index, length).order(BIG_ENDIAN);
  }

  @Override
  public ByteBuffer[] nioBuffers(int index, int length) {
    return new ByteBuffer[] {nioBuffer(index, length)};
  }

  @Override
  public ByteBuffer internalNioBuffer(int index, int length) {
    checkIndex(index, length);
    ByteBuffer view = internalView;
    if (view == null) {
      view = nioBuffer(0, capacity);
      internalView = view;
    }
    return view.limit(index + length).position(index);
  }
}
