package io.heapsmith.internal.twin;

import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.Lines.longestRow;
import static io.heapsmith.internal.slab.Lines.rowBits;
import static io.heapsmith.internal.slab.Runs.isFreeRun;
import static io.heapsmith.internal.slab.Runs.listFor;
import static io.heapsmith.internal.slab.SlabSpace.BLOCKS;
import static io.heapsmith.internal.slab.SlabSpace.CLEAN;
import static io.heapsmith.internal.slab.SlabSpace.FREE;
import static io.heapsmith.internal.slab.SlabSpace.IDLE;
import static io.heapsmith.internal.slab.SlabSpace.LARGE;
import static io.heapsmith.internal.slab.SlabSpace.LINE;
import static io.heapsmith.internal.slab.SlabSpace.LINES;
import static io.heapsmith.internal.slab.SlabSpace.LINE_ORDERS;
import static io.heapsmith.internal.slab.SlabSpace.LIVE;
import static io.heapsmith.internal.slab.SlabSpace.NOTHING;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE_BITS;
import static io.heapsmith.internal.slab.SlabSpace.RECORDS;
import static io.heapsmith.internal.slab.SlabSpace.RUN_LISTS;
import static io.heapsmith.internal.slab.SlabSpace.runList;
import static io.heapsmith.internal.slab.Slabs.MOST_PAGES;
import static io.heapsmith.internal.slab.Slabs.MOST_SLOTS;
import static io.heapsmith.internal.slab.Slabs.magicOf;
import static io.heapsmith.internal.slab.Slabs.orderOfStates;
import static io.heapsmith.internal.slab.Slabs.slotsIn;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Walks and checks a slab heap. C: slab_inspection.h. */
abstract class SlabInspection extends SlabHeap {
  SlabInspection(ByteBuffer bytes) {
    super(bytes);
  }

  final boolean isHeapSlab(long page) {
    return space.kind(page) != NOTHING && space.kind(page) < HEAP_CLASSES;
  }

  final int peekState(long address) {
    return address >= 0 && address < first ? loadByte((int) address) : FREE;
  }

  private boolean isPlausibleRun(int start) {
    long page = peekPage(start);
    int kind = space.kind(page);
    int length = space.length(page);
    if (!isBelow(length - 1, pageCount() - start)) return false;
    if (!isHeapSlab(page)) return kind == LARGE || kind == IDLE + BLOCKS;
    int size = slotSize(kind);
    return length <= MOST_PAGES && length * PAGE <= size * MOST_SLOTS && length * PAGE >= size;
  }

  @Override
  public final boolean walk(Visitor visitor) {
    for (int start = first / PAGE; start < pageCount(); ) {
      if (!isPlausibleRun(start)) return false;
      long page = peekPage(start);
      int length = space.length(page);
      if (isHeapSlab(page)) {
        int size = slotSize(space.kind(page));
        for (int index = 0; index < slotsIn(length, size); index++) {
          visitor.visit(
              start * PAGE + index * size, size, peekState(space.states(page) + index) == LIVE);
        }
      } else {
        visitor.visit(start * PAGE, length * PAGE, space.kind(page) == LARGE);
      }
      start += length;
    }
    return true;
  }

  /** What a pass over the table found, to be matched against the lists and counts. */
  private static final class Census {
    final Tally freeRuns = new Tally();
    final Tally openSlabs = new Tally();
    final Tally withLines = new Tally();
    final Tally lines = new Tally();
    final Tally linesOfSlabs = new Tally();
    long used;
    long idle;
    final int[] pages = new int[HEAP_CLASSES];
  }

  private static void tallyLines(Tally tally, int number, long lines) {
    for (; lines != 0; lines &= lines - 1) {
      tally.add(number * PAGE + Long.numberOfTrailingZeros(lines) * LINE);
    }
  }

  private @Nullable String checkSlab(int start, Census census) {
    long slab = peekPage(start);
    int kind = space.kind(slab);
    int length = space.length(slab);
    long states = space.states(slab);
    int size = slotSize(kind);
    int order = orderOfStates(space, length, size);
    for (int lead = 0; lead < length; lead++) {
      long page = peekPage(start + lead);
      if (space.kind(page) != kind
          || space.lead(page) != lead
          || space.states(page) != states
          || space.magic(page) != magicOf(size)) {
        return "a slab's pages disagree";
      }
    }
    int record = space.record(slab);
    if (states >>> PAGE_BITS != Integer.toUnsignedLong(record)
        || space.kind(peekPage(record)) != LINES
        || states % (LINE << order) != 0) {
      return "a slab's states are not in a record page";
    }
    int live = 0;
    int slots = slotsIn(length, size);
    for (int index = 0; index < LINE << order; index++) {
      int state = peekState(states + index);
      if (state != FREE && (state != LIVE || index >= slots)) return "a slot's state is wrong";
      if (state == LIVE) live++;
    }
    if (live == 0 || live + space.free(slab) != slots) return "a slab's count of slots is wrong";
    if (space.free(slab) != 0) census.openSlabs.add(start);
    tallyLines(census.linesOfSlabs, record, rowBits(order, (int) (states % PAGE / LINE)));
    census.pages[kind] += length;
    return null;
  }

  // A free run or a large block: nothing inside it may look like a block.
  private @Nullable String checkPlainRun(int start, Census census) {
    long page = peekPage(start);
    int after = start + space.length(page);
    for (int inner = start; inner < after; inner++) {
      long entry = peekPage(inner);
      boolean isMarked = inner == start || (inner == after - 1 && isFreeRun(space, page));
      if (space.magic(entry) != 0
          || space.kind(entry) != (isMarked ? space.kind(page) : NOTHING)
          || (isMarked && space.length(entry) != space.length(page))) {
        return "a page's entry is wrong";
      }
    }
    if (!isFreeRun(space, page)) return null;
    census.freeRuns.add(start);
    return space.kind(peekPage(after)) == space.kind(page) ? "two free runs touch" : null;
  }

  private @Nullable String checkTable(Census census) {
    int blocks = first / PAGE;
    for (int start = firstRecordPage(pageCount()); start < pageCount(); ) {
      long page = peekPage(start);
      int length = space.length(page);
      boolean isLines = space.kind(page) == LINES && length == 1 && space.magic(page) == 0;
      boolean isSpare = space.kind(page) == IDLE + RECORDS && isBelow(length - 1, blocks - start);
      if (start < blocks ? !isLines && !isSpare : !isPlausibleRun(start)) {
        return "a page's entry is wrong";
      }
      if (isLines) tallyLines(census.lines, start, ~space.states(page));
      if (isLines && space.states(page) != 0) census.withLines.add(start);
      String fault = isHeapSlab(page) ? checkSlab(start, census) : checkPlainRun(start, census);
      if (fault != null) return fault;
      if (isFreeRun(space, page)) {
        census.idle += length;
      } else {
        census.used += length;
      }
      start += length;
    }
    return null;
  }

  // Whether a list is linked both ways, and all of its pages are of one kind and have one rank.
  private boolean tallyList(int at, int kind, int rank, Tally tally) {
    for (int previous = NO_PAGE; at != NO_PAGE; at = space.next(peekPage(at))) {
      long page = peekPage(at);
      if (space.kind(page) != kind || space.previous(page) != previous) return false;
      if (isFreeRun(space, page) && listFor(space.length(page)) != rank) return false;
      if (kind == LINES && longestRow(space.states(page)) != rank) return false;
      tally.add(at);
      previous = at;
    }
    return true;
  }

  private @Nullable String checkLists(Census census) {
    Tally freeRuns = new Tally();
    Tally openSlabs = new Tally();
    Tally withLines = new Tally();
    boolean isSound = true;
    for (int kind = IDLE; kind <= CLEAN + RECORDS; kind++) {
      long lists = space.freeRuns(kind - IDLE);
      for (int list = 0; list < RUN_LISTS; list++) {
        int head = space.first(runList(lists, list));
        boolean isFilled = (space.filled(lists) >>> list & 1) != 0;
        isSound &= isFilled == (head != NO_PAGE) && tallyList(head, kind, list, freeRuns);
      }
    }
    if (!isSound || !freeRuns.matches(census.freeRuns)) return "a list of runs is broken";
    for (int sizeClass = 1; sizeClass < HEAP_CLASSES; sizeClass++) {
      long slabs = slabsOf(sizeClass);
      isSound &=
          space.pages(slabs) == census.pages[sizeClass]
              && tallyList(space.open(slabs), sizeClass, 0, openSlabs);
    }
    if (!isSound || !openSlabs.matches(census.openSlabs)) return "a list of slabs is broken";
    for (int order = 0; order < LINE_ORDERS; order++) {
      isSound &= tallyList(space.first(space.withLines(order)), LINES, order, withLines);
    }
    return isSound
            && withLines.matches(census.withLines)
            && census.lines.matches(census.linesOfSlabs)
        ? null
        : "a record page's lines are wrong";
  }

  @Override
  public final @Nullable String check() {
    Census census = new Census();
    int records = firstRecordPage(pageCount());
    // Merging reads the entries on both sides of the pages.
    boolean hasEdges =
        space.kind(peekPage(records - 1)) == NOTHING
            && (!isCleared(pageCount()) || space.kind(entryOf(pageCount())) == NOTHING);
    String fault = hasEdges ? checkTable(census) : "a page's entry is wrong";
    if (fault != null) return fault;
    if (space.used() != census.used || space.idle() != census.idle)
      return "a count of pages is wrong";
    return checkLists(census);
  }
}
