package io.heapsmith.internal.twin;

import io.heapsmith.internal.engine.Engine;
import java.util.Locale;

/** A heap as text. C: dump.c, which writes the very same. */
final class HeapDump implements Engine.Visitor {
  private static final int MAP_CELLS = 64;
  private static final int BLOCKS_SHOWN = 40;
  private static final int HAS_USED = 1;
  private static final int HAS_FREE = 2;

  private final StringBuilder text = new StringBuilder();
  private final int capacity;
  private final long blocksShown;
  private final int[] map;
  private final boolean everything;
  private long blocks;
  private int lastFreeSize;
  private int repeats;

  private HeapDump(int capacity, boolean everything) {
    this.capacity = capacity;
    this.everything = everything;
    this.blocksShown = everything ? Long.MAX_VALUE : BLOCKS_SHOWN;
    this.map = new int[Math.min(capacity, MAP_CELLS)];
  }

  static String of(Engine heap, int capacity, String name, boolean everything) {
    HeapDump dump = new HeapDump(capacity, everything);
    dump.print(name + " heap of " + capacity + " bytes\n    offset       size  state");
    boolean whole = heap.walk(dump);
    dump.printRepeats();
    if (dump.blocks > dump.blocksShown)
      dump.print("... and " + (dump.blocks - dump.blocksShown) + " more blocks");
    Engine.Totals totals = whole ? heap.stats() : null;
    if (totals != null) {
      dump.printSummary(totals);
    } else {
      dump.print("the heap is damaged from here on");
    }
    return dump.text.toString();
  }

  private void print(String line) {
    text.append(line).append('\n');
  }

  private int cellOf(long offset) {
    return (int) (offset * map.length / capacity);
  }

  private void printRepeats() {
    if (repeats > 0) print("           and " + repeats + " more like it");
    repeats = 0;
  }

  // A page's spare slots would push the live blocks off a short list.
  private void list(int offset, int size, boolean used) {
    if (!everything && !used && size == lastFreeSize && blocks <= blocksShown) {
      repeats++;
      return;
    }
    printRepeats();
    lastFreeSize = used ? 0 : size;
    if (blocks++ < blocksShown)
      print(String.format(Locale.ROOT, "%10d %10d  %s", offset, size, used ? "used" : "free"));
  }

  @Override
  public void visit(int offset, int size, boolean used) {
    list(offset, size, used);
    int last = cellOf((long) offset + size - 1);
    for (int cell = cellOf(offset); cell <= last; cell++) map[cell] |= used ? HAS_USED : HAS_FREE;
  }

  private void printSummary(Engine.Totals totals) {
    text.append('[');
    for (int cell : map) text.append("-#.+".charAt(cell));
    print("]\n# used   . free   + both   - bookkeeping");
    long free = totals.free();
    long bookkeeping = capacity - totals.used() - free;
    print("bytes: " + bookkeeping + " bookkeeping, " + totals.used() + " used, " + free + " free");
    long permille = free != 0 ? 1000 * (free - totals.largestFree()) / free : 0;
    print(
        String.format(
            Locale.ROOT,
            "blocks: %d used, %d free; largest free %d; fragmentation %d.%d %%",
            totals.usedBlocks(),
            totals.freeBlocks(),
            totals.largestFree(),
            permille / 10,
            permille % 10));
  }
}
