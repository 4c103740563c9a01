package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.Lists.NEXT;
import static io.heapsmith.internal.twin.Region.NONE;
import static io.heapsmith.internal.twin.Region.WORD;
import static io.heapsmith.internal.twin.Region.highestBit;
import static io.heapsmith.internal.twin.Region.lowestBit;

import org.jspecify.annotations.Nullable;

/** The two-level segregated-fit index. C: segregated_index.h, which has the layout. */
final class SegregatedIndex implements FreeIndex {
  private static final int COLUMN_BITS = 4;
  static final int COLUMNS = 1 << COLUMN_BITS;
  private static final int MAX_ROWS = 25;
  private static final int ROWS_IN_USE = INDEX;
  private static final int COLUMNS_IN_USE = ROWS_IN_USE + WORD;
  private static final int HEADS = COLUMNS_IN_USE + MAX_ROWS * WORD;
  static final int LONGEST_INDEX_END = HEADS + (MAX_ROWS - 1) * COLUMNS * WORD;

  private final Tags<?> heap;

  SegregatedIndex(Tags<?> heap) {
    this.heap = heap;
  }

  /** Returns row * COLUMNS + column. */
  static int listFor(int size) {
    int granules = size >>> 4;
    int shift = highestBit(granules | COLUMNS) - COLUMN_BITS;
    return shift * COLUMNS + (granules >>> shift);
  }

  private static int headOf(int list) {
    return HEADS + list * WORD;
  }

  private static int columnsOf(int row) {
    return COLUMNS_IN_USE + row * WORD;
  }

  private static int columnOf(int list) {
    return list & (COLUMNS - 1);
  }

  private int listCount() {
    return listFor(heap.capacity) + 1;
  }

  @Override
  public int end() {
    return headOf(listCount());
  }

  @Override
  public void insert(int block, int size) {
    int list = listFor(size);
    int row = list >>> COLUMN_BITS;
    Lists.push(heap, headOf(list), block);
    heap.store(columnsOf(row), heap.load(columnsOf(row)) | (1 << columnOf(list)));
    heap.store(ROWS_IN_USE, heap.load(ROWS_IN_USE) | (1 << row));
  }

  @Override
  public void remove(int block, int size) {
    int list = listFor(size);
    int row = list >>> COLUMN_BITS;
    if (!Lists.remove(heap, headOf(list), block)) return;
    int columns = heap.load(columnsOf(row)) & ~(1 << columnOf(list));
    heap.store(columnsOf(row), columns);
    if (columns == 0) heap.store(ROWS_IN_USE, heap.load(ROWS_IN_USE) & ~(1 << row));
  }

  // The head of the first list after this one that is not empty. All of its blocks are larger.
  private int firstAfter(int list) {
    int row = list >>> COLUMN_BITS;
    int columns = heap.load(columnsOf(row)) & (~1 << columnOf(list));
    if (columns == 0) {
      int rows = heap.load(ROWS_IN_USE) & (~1 << row);
      if (rows == 0) return NONE;
      row = lowestBit(rows);
      columns = heap.load(columnsOf(row));
    }
    return heap.load(headOf(row * COLUMNS + lowestBit(columns)));
  }

  /** O(1). Trying the head of the size's own list first reuses the hole that a like block left. */
  int findGoodFit(int size) {
    if (size > heap.capacity) return NONE;
    int list = listFor(size);
    int head = heap.load(headOf(list));
    return head != NONE && heap.sizeOf(head) >= size ? head : firstAfter(list);
  }

  // The last resort: a block that fits may lie deeper in the size's own list.
  private int scanOwnList(int size) {
    if (size > heap.capacity) return NONE;
    int block = heap.load(headOf(listFor(size)));
    for (int steps = heap.mostBlocks(); block != NONE && steps > 0; steps--) {
      if (heap.sizeOf(block) >= size) return block;
      block = heap.load(block + NEXT);
    }
    return NONE;
  }

  int find(int size) {
    int block = findGoodFit(size);
    return block != NONE ? block : scanOwnList(size);
  }

  private @Nullable String checkList(int list, Tally indexed) {
    int previous = NONE;
    for (int block = heap.load(headOf(list)); block != NONE; block = heap.load(block + NEXT)) {
      if (!heap.isPlausible(block) || !Lists.follows(heap, block, previous)) {
        return "a free list's links are broken";
      }
      if (listFor(heap.sizeOf(block)) != list) return "a free block is in the wrong list";
      indexed.add(block);
      previous = block;
    }
    return null;
  }

  @Override
  public @Nullable String check(Tally indexed) {
    int rows = 0;
    for (int row = 0; row < MAX_ROWS; row++) {
      int columns = 0;
      for (int list = row * COLUMNS; list < Math.min((row + 1) * COLUMNS, listCount()); list++) {
        String fault = checkList(list, indexed);
        if (fault != null) return fault;
        if (heap.load(headOf(list)) != NONE) columns |= 1 << columnOf(list);
      }
      if (columns != heap.load(columnsOf(row))) return "a bitmap disagrees with the free lists";
      if (columns != 0) rows |= 1 << row;
    }
    return rows == heap.load(ROWS_IN_USE) ? null : "a bitmap disagrees with the free lists";
  }
}
