package io.heapsmith.internal.slab;

import static io.heapsmith.internal.slab.Runs.giveRun;
import static io.heapsmith.internal.slab.Runs.takeRun;
import static io.heapsmith.internal.slab.SlabSpace.IDLE;
import static io.heapsmith.internal.slab.SlabSpace.LINE;
import static io.heapsmith.internal.slab.SlabSpace.LINES;
import static io.heapsmith.internal.slab.SlabSpace.LINE_ORDERS;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE_BITS;
import static io.heapsmith.internal.slab.SlabSpace.RECORDS;
import static java.lang.Integer.toUnsignedLong;

/** Room for records: rows of 1, 2, 4 ... 64 cache lines, cut from record pages. C: lines.h. */
public final class Lines {
  /** What {@link #takeLines} returns when there is no room. */
  public static final long NO_ROW = 0;

  private static final long ALL_LINES = -1;
  private static final long[] STARTS = {
    0x5555555555555555L,
    0x1111111111111111L,
    0x0101010101010101L,
    0x0001000100010001L,
    0x0000000100000001L,
    1
  };

  private Lines() {}

  /** A row of order n has 2^n lines, and starts at a multiple of that. At most a page of bytes. */
  public static int orderFor(int bytes) {
    return bytes <= LINE ? 0 : 32 - Integer.numberOfLeadingZeros((bytes - 1) / LINE);
  }

  public static long rowBits(int order, int line) {
    return ALL_LINES >>> (64 - (1 << order)) << line;
  }

  /** From a bit at the start of each free row of an order, the same for the next order. */
  public static long pairRows(long rows, int order) {
    return rows & rows >>> (1 << order) & STARTS[order];
  }

  public static long freeRows(long freeLines, int order) {
    for (int lower = 0; lower < order; lower++) freeLines = pairRows(freeLines, lower);
    return freeLines;
  }

  /** Returns its order. */
  public static int longestRow(long freeLines) {
    int order = 0;
    for (int lower = 0; lower + 1 < LINE_ORDERS; lower++) {
      freeLines = pairRows(freeLines, lower);
      if (freeLines != 0) order++;
    }
    return order;
  }

  public static long listOfLines(SlabSpace space, long freeLines) {
    return space.withLines(longestRow(freeLines));
  }

  public static void setFreeLines(SlabSpace space, int number, long freeLines) {
    long before = space.states(space.pageAt(number));
    if (before != 0) space.removePage(listOfLines(space, before), number);
    if (freeLines == ALL_LINES) {
      space.clearPage(space.pageAt(number));
      giveRun(space, number, 1, IDLE + RECORDS);
      return;
    }
    space.setStates(space.pageAt(number), freeLines);
    if (freeLines != 0) space.pushPage(listOfLines(space, freeLines), number);
  }

  /**
   * Returns a row, whose bytes are arbitrary, or {@link #NO_ROW}. The C has two results, which
   * {@link #pageOfRow} and {@link #addressOfRow} give.
   */
  public static long takeLines(SlabSpace space, int order) {
    int number = NO_PAGE;
    for (int roomy = order; roomy < LINE_ORDERS && number == NO_PAGE; roomy++) {
      number = space.first(space.withLines(roomy));
    }
    long freeLines = number != NO_PAGE ? space.states(space.pageAt(number)) : ALL_LINES;
    if (number == NO_PAGE) {
      number = takeRun(space, RECORDS, 1);
      if (number == NO_PAGE) return NO_ROW;
      space.setPage(space.pageAt(number), LINES, 1);
    }
    long rows = freeRows(freeLines, order);
    if (rows == 0) return NO_ROW; // only after damage
    int line = Long.numberOfTrailingZeros(rows);
    setFreeLines(space, number, freeLines & ~rowBits(order, line));
    return toUnsignedLong(number) * PAGE + (long) line * LINE;
  }

  public static int pageOfRow(long row) {
    return (int) (row >>> PAGE_BITS);
  }

  public static long addressOfRow(SlabSpace space, long row) {
    return space.addressOf(pageOfRow(row)) + (row & (PAGE - 1));
  }

  public static void giveLines(SlabSpace space, int number, long address, int order) {
    int line = (int) (address & (PAGE - 1)) / LINE;
    setFreeLines(space, number, space.states(space.pageAt(number)) | rowBits(order, line));
  }
}
