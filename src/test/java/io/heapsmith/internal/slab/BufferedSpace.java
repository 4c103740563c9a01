package io.heapsmith.internal.slab;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;

/** A small space with stamps and clean pages, neither of which a fixed heap has. */
final class BufferedSpace extends SlabSpace {
  static final int RECORD_PAGES = 32;
  static final int BLOCK_PAGES = 512;

  // | Runs | Slabs | slots | stamps | table | record pages |. Block pages need no bytes.
  static final long SLOTS_TOP = 4 * PAGE;
  private static final long STAMPS = SLOTS_TOP;
  private static final long TABLE = 5 * PAGE;
  private static final int FIRST_RECORD_PAGE = 16;

  final ByteBuffer bytes =
      ByteBuffer.allocate((FIRST_RECORD_PAGE + RECORD_PAGES) * PAGE).order(LITTLE_ENDIAN);

  BufferedSpace() {
    super(Long.BYTES, 0xFFFF_FFFFL, BLOCK_PAGES);
    setLimit(-1);
    Runs.listRun(this, FIRST_RECORD_PAGE, RECORD_PAGES, CLEAN + RECORDS);
    Runs.listRun(this, FIRST_RECORD_PAGE + RECORD_PAGES + 1, BLOCK_PAGES, CLEAN + BLOCKS);
  }

  static long slabsOf(int sizeClass) {
    return RUNS_BYTES + (long) sizeClass * SLABS_BYTES;
  }

  @Override
  public long runs() {
    return 0;
  }

  @Override
  public long pageAt(int number) {
    return TABLE + (long) number * ENTRY_BYTES;
  }

  @Override
  public long addressOf(int number) {
    return (long) number * PAGE;
  }

  @Override
  public long recordAt(long address, int length) {
    return address;
  }

  @Override
  public long stampAt(int number) {
    return STAMPS + (long) number * Integer.BYTES;
  }

  @Override
  public byte getByte(long address) {
    return bytes.get((int) address);
  }

  @Override
  public void putByte(long address, byte value) {
    bytes.put((int) address, value);
  }

  @Override
  public short getShort(long address) {
    return bytes.getShort((int) address);
  }

  @Override
  public void putShort(long address, short value) {
    bytes.putShort((int) address, value);
  }

  @Override
  public int getInt(long address) {
    return bytes.getInt((int) address);
  }

  @Override
  public void putInt(long address, int value) {
    bytes.putInt((int) address, value);
  }

  @Override
  public long getLong(long address) {
    return bytes.getLong((int) address);
  }

  @Override
  public void putLong(long address, long value) {
    bytes.putLong((int) address, value);
  }

  @Override
  public void clear(long address, int length) {
    bytes.put((int) address, new byte[length]);
  }
}
