package io.heapsmith.internal.slab;

import static io.heapsmith.internal.slab.SlabSpace.BLOCKS;
import static io.heapsmith.internal.slab.SlabSpace.CLEAN;
import static io.heapsmith.internal.slab.SlabSpace.IDLE;
import static io.heapsmith.internal.slab.SlabSpace.LACKS_BLOCK_PAGES;
import static io.heapsmith.internal.slab.SlabSpace.LARGE;
import static io.heapsmith.internal.slab.SlabSpace.LEAVING;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.OVER_LIMIT;
import static io.heapsmith.internal.slab.SlabSpace.RECORDS;
import static io.heapsmith.internal.slab.SlabSpace.RUN_LISTS;
import static io.heapsmith.internal.slab.SlabSpace.isBelow;
import static io.heapsmith.internal.slab.SlabSpace.lesser;
import static io.heapsmith.internal.slab.SlabSpace.runList;
import static java.lang.Integer.toUnsignedLong;

/** Runs of pages: cut, merged and grown in place. C: runs.h. */
public final class Runs {
  public static final int EXACT_LISTS = 16;
  public static final int GLANCE = 8;
  public static final int WORTH_A_CALL = 8;
  public static final int TOO_SHORT = -1;

  private Runs() {}

  public static int listFor(int length) {
    if (!isBelow(EXACT_LISTS, length)) return (length - 1) & (EXACT_LISTS - 1);
    int power = 31 ^ Integer.numberOfLeadingZeros(length);
    int list = EXACT_LISTS + (power - 4) * 4 + (length >>> (power - 2)) % 4;
    return Math.min(list, RUN_LISTS - 1);
  }

  public static boolean isFreeRun(SlabSpace space, long page) {
    return space.kind(page) >= IDLE;
  }

  public static boolean isIdle(int kind) {
    return kind < CLEAN;
  }

  public static long listsOf(SlabSpace space, int kind) {
    return space.freeRuns(kind % 4);
  }

  public static void listRun(SlabSpace space, int first, int length, int kind) {
    long lists = listsOf(space, kind);
    space.setPage(space.pageAt(first + length - 1), kind, length);
    space.setPage(space.pageAt(first), kind, length);
    space.pushPage(runList(lists, listFor(length)), first);
    space.setFilled(lists, space.filled(lists) | 1L << listFor(length));
  }

  /** Returns its length. */
  public static int unlistRun(SlabSpace space, int first) {
    long page = space.pageAt(first);
    int length = space.length(page);
    long lists = listsOf(space, space.kind(page));
    int list = listFor(length);
    space.removePage(runList(lists, list), first);
    if (space.first(runList(lists, list)) == NO_PAGE)
      space.setFilled(lists, space.filled(lists) & ~(1L << list));
    space.clearPage(page);
    space.clearPage(space.pageAt(first + length - 1));
    return length;
  }

  /** Returns the first page of the merged run. */
  public static int mergeRun(SlabSpace space, int first, int length, int kind) {
    if (space.kind(space.pageAt(first + length)) == kind)
      length += unlistRun(space, first + length);
    if (space.kind(space.pageAt(first - 1)) == kind) {
      first -= space.length(space.pageAt(first - 1));
      length += unlistRun(space, first);
    }
    listRun(space, first, length, kind);
    return first;
  }

  /** Frees used pages whose entries are zero, as IDLE or CLEAN + their pool. */
  public static int giveRun(SlabSpace space, int first, int length, int kind) {
    space.setUsed(space.used() - toUnsignedLong(length));
    if (isIdle(kind)) space.setIdle(space.idle() + toUnsignedLong(length));
    return mergeRun(space, first, length, kind);
  }

  public static void countIdleTaken(SlabSpace space, int length) {
    space.setUsed(space.used() + toUnsignedLong(length));
    space.setIdle(space.idle() - toUnsignedLong(length));
    if (Long.compareUnsigned(space.idle(), space.fewestIdle()) < 0)
      space.setFewestIdle(space.idle());
  }

  /** The shortest run that is long enough, of the first {@code most} in a list. */
  public static int bestInList(SlabSpace space, int at, int length, int most) {
    int best = NO_PAGE;
    int bestLength = -1;
    for (int step = 0; at != NO_PAGE && isBelow(step, most) && bestLength != length; step++) {
      long page = space.pageAt(at);
      if (!isBelow(space.length(page), length) && isBelow(space.length(page), bestLength)) {
        best = at;
        bestLength = space.length(page);
      }
      at = space.next(page);
    }
    return best;
  }

  public static int bestFit(SlabSpace space, int kind, int length) {
    long lists = listsOf(space, kind);
    int own = listFor(length);
    int found = bestInList(space, space.first(runList(lists, own)), length, GLANCE);
    if (found != NO_PAGE) return found;
    long longer = space.filled(lists) >>> own >>> 1;
    if (longer == 0)
      return bestInList(space, space.first(runList(lists, own)), length, space.mostSteps);
    return space.first(runList(lists, own + 1 + Long.numberOfTrailingZeros(longer)));
  }

  /** One of the longest runs of a kind. */
  public static int longestRun(SlabSpace space, int kind) {
    long lists = listsOf(space, kind);
    long filled = space.filled(lists);
    return filled == 0
        ? NO_PAGE
        : space.first(runList(lists, 63 ^ Long.numberOfLeadingZeros(filled)));
  }

  /** How many of these pages are clean; {@link #TOO_SHORT} unless all are free. */
  public static int cleanInStretch(SlabSpace space, int first, int length) {
    int clean = 0;
    for (int done = 0; isBelow(done, length); ) {
      long page = space.pageAt(first + done);
      if (!isFreeRun(space, page) || space.length(page) == 0) return TOO_SHORT;
      int piece = lesser(space.length(page), length - done);
      if (!isIdle(space.kind(page))) clean += piece;
      done += piece;
    }
    return clean;
  }

  /** Where no idle run is long enough, one of the longest may still save most page faults. */
  public static int bestStretch(SlabSpace space, int pool, int length) {
    long lists = listsOf(space, IDLE + pool);
    int best = NO_PAGE;
    int fewestClean = length;
    int steps = 0;
    for (long left = space.filled(lists); left != 0 && steps < GLANCE; steps++) {
      int list = 63 ^ Long.numberOfLeadingZeros(left);
      left ^= 1L << list;
      for (int at = space.first(runList(lists, list)); at != NO_PAGE && steps < GLANCE; steps++) {
        int clean = cleanInStretch(space, at, length);
        if (isBelow(clean, fewestClean)) {
          best = at;
          fewestClean = clean;
        }
        at = space.next(space.pageAt(at));
      }
    }
    return best;
  }

  public static int refuseRun(SlabSpace space, int lack, int pages) {
    space.setLack(lack);
    space.setLacking(pages);
    return NO_PAGE;
  }

  /** Takes these pages, if they are free and the limit allows it. */
  public static int cutRun(SlabSpace space, int first, int length) {
    int clean = cleanInStretch(space, first, length);
    if (clean == TOO_SHORT) return refuseRun(space, LACKS_BLOCK_PAGES, length);
    long held = space.used() + space.idle() + toUnsignedLong(clean);
    if (clean != 0 && Long.compareUnsigned(held, space.limit()) > 0)
      return refuseRun(space, OVER_LIMIT, length);
    space.setUnclean(0);
    for (int done = 0; isBelow(done, length); ) {
      int kind = space.kind(space.pageAt(first + done));
      int whole = unlistRun(space, first + done);
      if (whole == 0) break; // only after damage
      int piece = lesser(whole, length - done);
      done += piece;
      if (isBelow(piece, whole)) listRun(space, first + done, whole - piece, kind);
      if (isIdle(kind)) space.setUnclean(done);
    }
    space.setUsed(space.used() + toUnsignedLong(clean));
    countIdleTaken(space, length - clean);
    return first;
  }

  /** Pages that are in memory come first: the others each cost a fault. */
  public static int findRun(SlabSpace space, int pool, int length) {
    int first = bestFit(space, IDLE + pool, length);
    if (first == NO_PAGE) first = bestStretch(space, pool, length);
    return first != NO_PAGE ? first : bestFit(space, CLEAN + pool, length);
  }

  public static int takeRun(SlabSpace space, int pool, int length) {
    int first = findRun(space, pool, length);
    return first != NO_PAGE ? cutRun(space, first, length) : refuseRun(space, pool, length);
  }

  // ---- Large blocks ----

  public static int takeLarge(SlabSpace space, int length) {
    int first = takeRun(space, BLOCKS, length);
    if (first != NO_PAGE) space.setPage(space.pageAt(first), LARGE, length);
    return first;
  }

  public static void giveLarge(SlabSpace space, int first) {
    int length = space.length(space.pageAt(first));
    space.clearPage(space.pageAt(first));
    giveRun(space, first, length, IDLE + BLOCKS);
  }

  /** In place. The length is not 0. */
  public static boolean resizeLarge(SlabSpace space, int first, int length) {
    int old = space.length(space.pageAt(first));
    if (isBelow(old, length) && cutRun(space, first + old, length - old) == NO_PAGE) return false;
    if (isBelow(length, old)) giveRun(space, first + length, old - length, IDLE + BLOCKS);
    space.setLength(space.pageAt(first), length);
    return true;
  }

  // ---- Giving pages back, in two steps, so that the system is called with no lock held ----

  public static int leastUsefulRun(SlabSpace space) {
    int first = bestFit(space, IDLE + BLOCKS, WORTH_A_CALL);
    if (first == NO_PAGE) first = longestRun(space, IDLE + BLOCKS);
    return first != NO_PAGE ? first : longestRun(space, IDLE + RECORDS);
  }

  /** Sets aside idle pages of one run, which count as used until {@link #finishLeaving}. */
  public static int startLeaving(SlabSpace space, int most) {
    int first = leastUsefulRun(space);
    if (first == NO_PAGE) return NO_PAGE;
    int pool = space.kind(space.pageAt(first)) % 2;
    int length = unlistRun(space, first);
    if (isBelow(most, length)) {
      listRun(space, first, length - most, IDLE + pool);
      first += length - most;
      length = most;
    }
    space.setPage(space.pageAt(first), LEAVING + pool, length);
    countIdleTaken(space, length);
    return first;
  }

  /** Returns the first page of the free run that they are now part of. */
  public static int finishLeaving(SlabSpace space, int first, boolean haveLeft) {
    long page = space.pageAt(first);
    int length = space.length(page);
    int pool = space.kind(page) % 2;
    space.clearPage(page);
    return giveRun(space, first, length, (haveLeft ? CLEAN : IDLE) + pool);
  }
}
