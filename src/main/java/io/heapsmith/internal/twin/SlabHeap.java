package io.heapsmith.internal.twin;

import static io.heapsmith.internal.slab.Classes.classOf;
import static io.heapsmith.internal.slab.SlabSpace.ENTRY_BYTES;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE_BITS;
import static io.heapsmith.internal.slab.SlabSpace.RUNS_BYTES;
import static io.heapsmith.internal.slab.SlabSpace.SLABS_BYTES;

import io.heapsmith.internal.slab.SlabSpace;
import java.nio.ByteBuffer;

/** The slab core's space, in one fixed region. C: slab_heap.h, which has the layout. */
abstract class SlabHeap extends Twin {
  private static final int STATE_BYTES = 1;
  private static final int PAGE_NUMBERS = Integer.MAX_VALUE >> PAGE_BITS;
  private static final int MOST_STEPS = PAGE_NUMBERS;

  static final int LARGEST_IN_SLAB = 2 * PAGE;
  static final int HEAP_CLASSES = classOf(LARGEST_IN_SLAB) + 1;
  static final int CHUNK = PAGE / ENTRY_BYTES;
  static final int PAGES_PER_RECORD_PAGE = 32;

  private static final int HEADER_BYTES =
      roundUp(RUNS_BYTES + HEAP_CLASSES * SLABS_BYTES, Long.BYTES);
  private static final int CLEARED_BITS = HEADER_BYTES;

  // An entry outside the region, which reads as zeros.
  private static final long ZERO_ENTRY = -ENTRY_BYTES;

  final Space space = new Space();
  int table;

  SlabHeap(ByteBuffer bytes) {
    super("slab", bytes);
  }

  static long slabsOf(int sizeClass) {
    return RUNS_BYTES + (long) sizeClass * SLABS_BYTES;
  }

  final int pageCount() {
    return end >>> PAGE_BITS;
  }

  final int entryOf(int number) {
    return table + number * ENTRY_BYTES;
  }

  /** The table has one entry more than there are pages. */
  static int tableOffset(int pages) {
    return roundUp(HEADER_BYTES + pages / CHUNK / 8 + 2, ENTRY_BYTES);
  }

  static int firstRecordPage(int pages) {
    return roundUp(tableOffset(pages) + (pages + 1) * ENTRY_BYTES, PAGE) / PAGE;
  }

  // A chunk is the entries that lie in one page of the region.
  private int chunkOf(int number) {
    return entryOf(number) >>> PAGE_BITS;
  }

  final boolean isCleared(int number) {
    int chunk = chunkOf(number);
    return (loadByte(CLEARED_BITS + chunk / 8) >>> chunk % 8 & 1) != 0;
  }

  /** Like {@code pageAt}, for a call that must change nothing. */
  final long peekPage(int number) {
    return isBelow(number, pageCount()) && isCleared(number) ? entryOf(number) : ZERO_ENTRY;
  }

  private void clearChunk(int chunk) {
    int start = Math.max(chunk * PAGE, tableOffset(pageCount()));
    clear(start, (chunk + 1) * PAGE - start);
    storeByte(CLEARED_BITS + chunk / 8, loadByte(CLEARED_BITS + chunk / 8) | 1 << chunk % 8);
  }

  /** An address is an offset in the region. */
  final class Space extends SlabSpace {
    // The one slot that is taken at a time. C keeps it on the stack.
    long slotBlock;
    long slotState;

    private Space() {
      super(STATE_BYTES, PAGE_NUMBERS, MOST_STEPS);
    }

    // Any record may have been overwritten, so these two keep every access inside the region.

    @Override
    public long pageAt(int number) {
      if (isBelow(pageCount(), number)) number = NO_PAGE;
      if (!isCleared(number)) clearChunk(chunkOf(number));
      return entryOf(number);
    }

    @Override
    public long recordAt(long address, int length) {
      boolean isInside =
          address >= 0 && address < end && length <= PAGE && (address & (length - 1)) == 0;
      return isInside ? address : end - PAGE;
    }

    @Override
    public long runs() {
      return 0;
    }

    @Override
    public long addressOf(int number) {
      return Integer.toUnsignedLong(number) * PAGE;
    }

    @Override
    public long stampAt(int number) {
      throw new AssertionError("a fixed heap has no stamps");
    }

    @Override
    public void setSlot(long slot, long block, long state) {
      slotBlock = block;
      slotState = state;
    }

    @Override
    public byte getByte(long address) {
      return address < 0 ? 0 : bytes.get((int) address);
    }

    @Override
    public void putByte(long address, byte value) {
      bytes.put((int) address, value);
    }

    @Override
    public short getShort(long address) {
      return address < 0 ? 0 : bytes.getShort((int) address);
    }

    @Override
    public void putShort(long address, short value) {
      bytes.putShort((int) address, value);
    }

    @Override
    public int getInt(long address) {
      return address < 0 ? 0 : bytes.getInt((int) address);
    }

    @Override
    public void putInt(long address, int value) {
      bytes.putInt((int) address, value);
    }

    @Override
    public long getLong(long address) {
      return address < 0 ? 0 : bytes.getLong((int) address);
    }

    @Override
    public void putLong(long address, long value) {
      bytes.putLong((int) address, value);
    }

    @Override
    public void clear(long address, int length) {
      SlabHeap.this.clear((int) address, length);
    }
  }
}
