package io.heapsmith.internal.lab.fuzz;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The four fits and {@code compact} as a textbook defines them: a list of holes in address order,
 * searched from end to end. It says which block each call must give.
 */
final class FitModel {
  private record Hole(long start, long size) {
    long end() {
      return start + size;
    }
  }

  private static final Comparator<Hole> BY_START = (a, b) -> Long.compare(a.start, b.start);

  private final Algorithm rule;
  private final long header;
  private final long granule;
  private final long smallest;
  private final List<Hole> holes = new ArrayList<>();
  private final Map<Long, Long> sizes = new HashMap<>();
  private long rover;

  /** A new heap's one free block is at {@code start}, with {@code usable} bytes. */
  FitModel(Algorithm rule, long start, long usable) {
    boolean compact = rule == Algorithm.COMPACT;
    this.rule = rule;
    // Two fields precede compact's first block: the heap's and the block's own.
    this.header = compact ? start / 2 : 4;
    this.granule = compact ? 1 : 16;
    this.smallest = compact ? 3 * header : 16;
    holes.add(new Hole(start, usable + header));
  }

  static boolean defines(Algorithm algorithm) {
    return algorithm == Algorithm.COMPACT || algorithm.toString().endsWith("-fit");
  }

  long allocate(long request, long alignment) {
    if (request < 0 || request > Integer.MAX_VALUE) return 0;
    long size = sizeFor(request);
    Hole chosen = null;
    for (Hole hole : holes) {
      long slack =
          rule == Algorithm.COMPACT ? gap(hole, alignment) : Math.max(alignment - granule, 0);
      if (hole.size >= size + slack && (chosen == null || beats(hole, chosen))) chosen = hole;
    }
    if (chosen == null) return 0;
    long gap = gap(chosen, alignment);
    holes.remove(indexOf(chosen.start));
    if (gap > 0) insert(new Hole(chosen.start, gap));
    long block = chosen.start + gap;
    use(block, size, chosen.size - gap);
    rover = block + size;
    return block;
  }

  void free(long block) {
    long start = block;
    long end = block + requireNonNull(sizes.remove(block));
    int next = indexOf(end);
    if (startsAt(next, end)) end = holes.remove(next).end();
    if (next > 0 && holes.get(next - 1).end() == start) start = holes.remove(next - 1).start;
    insert(new Hole(start, end - start));
  }

  /** The size is not 0. */
  long reallocate(long block, long request, long alignment) {
    if (request < 0 || request > Integer.MAX_VALUE) return 0;
    long size = requireNonNull(sizes.get(block));
    int next = indexOf(block + size);
    long available = size + (startsAt(next, block + size) ? holes.get(next).size : 0);
    if (block % alignment == 0 && sizeFor(request) <= available) {
      if (available > size) holes.remove(next);
      use(block, sizeFor(request), available);
      return block;
    }
    long moved = allocate(request, alignment);
    if (moved != 0) free(block);
    return moved;
  }

  // The challenger lies higher than the holder, so a tie leaves the lower.
  private boolean beats(Hole challenger, Hole holder) {
    return switch (rule) {
      case BEST_FIT, COMPACT -> challenger.size < holder.size;
      case WORST_FIT -> challenger.size > holder.size;
      case NEXT_FIT -> holder.start < rover && challenger.start >= rover;
      default -> false;
    };
  }

  private long sizeFor(long request) {
    return Math.max(roundUp(Math.max(request, 1) + header, granule), smallest);
  }

  private long gap(Hole hole, long alignment) {
    return hole.start % alignment == 0 ? 0 : roundUp(hole.start + smallest, alignment) - hole.start;
  }

  private void use(long block, long size, long available) {
    boolean splits = available - size >= smallest;
    sizes.put(block, splits ? size : available);
    if (splits) insert(new Hole(block + size, available - size));
  }

  private void insert(Hole hole) {
    holes.add(indexOf(hole.start), hole);
    if (hole.start < rover && rover < hole.end()) rover = hole.start;
  }

  /** Where the first hole at or after an offset is, or would be. */
  private int indexOf(long offset) {
    int found = Collections.binarySearch(holes, new Hole(offset, 0), BY_START);
    return found >= 0 ? found : -found - 1;
  }

  private boolean startsAt(int index, long offset) {
    return index < holes.size() && holes.get(index).start == offset;
  }

  private static long roundUp(long value, long unit) {
    return (value + unit - 1) / unit * unit;
  }
}
