package io.heapsmith.internal.lab.inspect;

import java.util.ArrayList;
import java.util.List;

/** Finds what has no name in /proc by the shape of its mappings. */
final class Shapes {
  // The C library guards a stack with one page, and the JVM with four.
  private static final int MOST_GUARD_PAGES = 5;
  private static final long LARGEST_USUAL_STACK = 16 << 20;
  private static final long USUAL_STACK = 1 << 20;
  private static final long GLIBC_HEAP = 64 << 20;

  private Shapes() {}

  /** A stack lies just above a guard of a few pages. */
  static List<Range> stacks(List<Mapping> mappings) {
    List<Range> stacks = new ArrayList<>();
    for (int i = 0; i < mappings.size(); i++) {
      Mapping mapping = mappings.get(i);
      Range range = mapping.range();
      if (mapping.name().equals("[stack]")) stacks.add(range);
      else if (i > 0 && mapping.isData() && guards(mappings.get(i - 1), mapping)) {
        // Before Linux 6.7 a stack has no flag of its own, and may be joined to what lies above.
        boolean alone = mapping.flags().contains("nh") || range.size() <= LARGEST_USUAL_STACK;
        stacks.add(alone ? range : new Range(range.start(), range.start() + USUAL_STACK));
      }
    }
    return stacks;
  }

  private static boolean guards(Mapping guard, Mapping stack) {
    return guard.isGap()
        && guard.range().end() == stack.range().start()
        && guard.range().size() <= MOST_GUARD_PAGES * guard.pageSize()
        && !stack.isUnreserved();
  }

  /**
   * Where glibc cuts all but its largest blocks: the program's break, and heaps of 64 MiB that
   * begin at a multiple of that. The unused end of such a heap is a gap.
   */
  static List<Range> glibcHeaps(List<Mapping> mappings) {
    boolean flagged = mappings.stream().anyMatch(Mapping::isUnreserved);
    List<Range> heaps = new ArrayList<>();
    for (int i = 0; i < mappings.size(); i++) {
      Mapping mapping = mappings.get(i);
      Range range = mapping.range();
      if (mapping.name().equals("[heap]")) heaps.add(range);
      else if (mapping.isData() && (mapping.isUnreserved() || !flagged)) {
        long top = (range.end() + GLIBC_HEAP - 1) & -GLIBC_HEAP;
        long gapEnd = i + 1 < mappings.size() ? endOfGap(mapping, mappings.get(i + 1)) : 0;
        if (range.start() % GLIBC_HEAP == 0 && (range.end() == top || gapEnd >= top))
          heaps.add(range);
        // Somebody else's mapping lies just below, and the kernel has joined the two.
        else if (gapEnd == top && range.start() < top - GLIBC_HEAP)
          heaps.add(new Range(top - GLIBC_HEAP, range.end()));
      }
    }
    return heaps;
  }

  private static long endOfGap(Mapping mapping, Mapping next) {
    return next.isGap() && next.range().start() == mapping.range().end() ? next.range().end() : 0;
  }
}
