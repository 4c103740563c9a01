package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Call.Kind;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Holds what a {@link Subject} saw in one scenario to the rules that every allocator must keep. */
final class Judge {
  /** Each note is the first of its kind. */
  record Verdict(Optional<Finding> fault, Collection<Finding> notes) {}

  static final int PAGE = 4096;

  /** A region this large has room for a few pages, however it is divided. */
  static final int ROOMY_HEAP = 1 << 20;

  /** So many blocks in a row, each freed at once and none given again, is no coincidence. */
  static final int FRESH_BLOCKS = 200;

  private static final int FEW_REQUESTS = 8;
  private static final int TINY = 16;

  /** No machine has this much address space. */
  private static final long IMPOSSIBLE = 1L << 48;

  private record Block(long offset, long size) {}

  private final int heap;
  private final long largestWhenNew;
  private final Observation.Habits habits;
  private final LiveBlocks extents = new LiveBlocks();
  private final Map<Integer, Block> live = new HashMap<>();
  private final Map<String, Finding> notes = new LinkedHashMap<>();
  private final Set<Long> freshOutside = new HashSet<>();
  private int index;
  private long liveBytes;
  private long lastFreedSize = -1;
  private boolean lightlyUsed = true;

  private Judge(int heap, long largestWhenNew, Observation.Habits habits) {
    this.habits = habits;
    this.heap = heap;
    this.largestWhenNew = largestWhenNew;
  }

  /** {@code largestWhenNew} is a request that a new heap of this size is known to meet, or 0. */
  static Verdict verdictOn(Scenario scenario, Observation seen, long largestWhenNew) {
    Judge judge = new Judge(scenario.heap(), largestWhenNew, seen.habits);
    return new Verdict(judge.faultIn(scenario.calls(), seen), judge.notes.values());
  }

  private Optional<Finding> faultIn(List<Call> calls, Observation seen) {
    index = -1;
    if (!habits.canReallocate()) note("no realloc", "it has none, so resizing was not checked");
    seen.notes.forEach(note -> notes.put(note.kind(), note));
    try {
      for (index = 0; index < calls.size(); index++) {
        if (seen.results[index] != Observation.NONE) follow(calls.get(index), seen.results[index]);
      }
      return seen.stop;
    } catch (Violation violation) {
      return Optional.of(violation.at(index));
    }
  }

  private void follow(Call call, long result) {
    lightlyUsed &=
        index < FEW_REQUESTS
            && call.kind() != Kind.BAD_FREE
            && call.bytes() >= 0
            && call.bytes() <= PAGE;
    if (call.overflows() && result != Observation.NO_BLOCK)
      throw new Violation(
          "calloc overflows",
          "a request for "
              + Long.toUnsignedString(call.extra())
              + " elements of "
              + Long.toUnsignedString(call.size())
              + " bytes got a block");
    if (call.kind() == Kind.FREE) {
      lastFreedSize = forget(call.id());
    } else if (result != Observation.NO_BLOCK) {
      forget(call.id());
      granted(call.id(), result, call.bytes());
    } else if (call.bytes() > 0 && !live.containsKey(call.id())) {
      refused(call.bytes());
    }
  }

  private long forget(int id) {
    Block block = live.remove(id);
    if (block == null) return -1;
    if (block.size > 0) extents.remove(block.offset);
    liveBytes -= block.size;
    return block.size;
  }

  // A block of no bytes overlaps nothing, so it may be anywhere.
  private void granted(int id, long offset, long size) {
    boolean inside = offset >= 0 && offset < heap;
    if (size < 0 || size >= IMPOSSIBLE || (inside && size > heap))
      throw new Violation(
          "huge request met",
          "a request for "
              + Long.toUnsignedString(size)
              + " bytes got a block"
              + (habits.hasOwnMemory() ? "" : " from a heap of " + heap));
    if (size > 0) place(id, offset, size, inside);
    live.put(id, new Block(offset, size));
    liveBytes += size;
  }

  private void place(int id, long offset, long size, boolean inside) {
    if (inside ? size > heap - offset : offset < 0 && offset + size > 0)
      throw new Violation(
          "block crosses the region's edge",
          "block "
              + id
              + " has "
              + size
              + " bytes at offset "
              + offset
              + " of a region of "
              + heap);
    extents.add(id, offset, size);
    if (offset % (size > 8 ? habits.alignment() : 8) != 0)
      note(
          "alignment under " + habits.alignment(),
          "a block of " + size + " bytes is only " + Long.lowestOneBit(offset) + "-byte aligned");
    if (!inside) grantedOutside(offset, size);
  }

  // An allocator with pages of its own never refuses, so only its addresses show a lack of reuse.
  private void grantedOutside(long offset, long size) {
    if (!habits.hasOwnMemory())
      note("blocks outside the region", "a block of " + size + " bytes is not in the memory given");
    if (!isAllButEmpty() || !freshOutside.add(offset)) freshOutside.clear();
    if (freshOutside.size() == FRESH_BLOCKS)
      note(
          "memory not reused",
          FRESH_BLOCKS + " blocks, each freed at once, were all at new addresses");
  }

  // The margins leave room for an allocator that keeps a page or two in a cache.
  private void refused(long size) {
    boolean isRoomy = heap >= ROOMY_HEAP && !habits.mayBeSmall();
    if (lightlyUsed && (isRoomy || (index == 0 && size <= TINY)))
      throw new Violation(
          Finding.FAILS_WHEN_NEW,
          (habits.hasOwnMemory() ? "a new heap" : "a new heap of " + heap + " bytes")
              + (liveBytes > 0 ? ", with " + liveBytes + " in use," : "")
              + " refused a request for "
              + size);
    if (lightlyUsed && habits.mayBeSmall())
      note("small heap", "its own memory had no room for " + size + " bytes, when all but new");
    if (isAllButEmpty() && size == lastFreedSize && size <= largestWhenNew / 4) {
      note(
          "memory not reused",
          "an all but empty heap refused " + size + " bytes, just after as many were freed");
    } else if (live.isEmpty() && size <= largestWhenNew / 2) {
      note(
          "memory not merged",
          "with every block freed, "
              + size
              + " bytes were refused, though a new heap gives "
              + largestWhenNew);
    }
  }

  private boolean isAllButEmpty() {
    return live.size() <= 1 && liveBytes <= TINY;
  }

  private void note(String kind, String sentence) {
    notes.putIfAbsent(kind, new Finding(kind, sentence, index));
  }
}
