package io.heapsmith.internal.lab.fuzz;

import static io.heapsmith.internal.lab.fuzz.Call.allocate;
import static io.heapsmith.internal.lab.fuzz.Call.free;

import java.util.ArrayList;
import java.util.List;

/** The fixed scenarios that come before the random ones. */
final class Probes {
  /** A check that a person can follow. It needs a heap of {@code smallestHeap} to mean anything. */
  record Smoke(String name, int smallestHeap, List<Call> calls) {}

  private static final int MOST_PIECES = 4096;

  private Probes() {}

  static List<Smoke> smokeChecks(int heap) {
    return List.of(
        new Smoke("a small block", 0, List.of(allocate(0, 16), free(0))),
        new Smoke(
            "a page-sized block", Judge.ROOMY_HEAP, List.of(allocate(0, Judge.PAGE), free(0))),
        new Smoke(
            "reuse after free",
            Judge.ROOMY_HEAP,
            List.of(allocate(0, 64), free(0), allocate(1, 64), free(1))),
        new Smoke(
            "an oversized request",
            0,
            List.of(allocate(0, heap + 1L), allocate(1, Long.MAX_VALUE), free(0))),
        new Smoke(
            "several blocks at once",
            Judge.ROOMY_HEAP,
            List.of(
                allocate(0, 24),
                allocate(1, 100),
                allocate(2, 24),
                allocate(3, 1000),
                free(1),
                free(3),
                free(0),
                free(2))));
  }

  /** Each reaches a state that random calls are slow to find. */
  static List<Scenario> all(int smallHeap, long largest, int mainHeap) {
    List<Scenario> probes =
        new ArrayList<>(
            List.of(
                reuse(smallHeap, largest), merging(smallHeap, largest), brim(smallHeap, largest)));
    // A block that is too short may do no worse than jam its heap, which shows only on a new one.
    // So each group of sizes, about as wide as a size class, has its own.
    for (int done = 0; done < Judge.PAGE; ) {
      int group = Math.max(8, Integer.highestOneBit(done) / 32);
      probes.add(sizes(mainHeap, done + 1, done + group));
      done += group;
    }
    return probes;
  }

  /**
   * Each has one unusual kind of call, and too little else for another fault to get there first.
   */
  static List<Scenario> ofRareCalls(int heap, boolean canZero) {
    List<List<Call>> probes = new ArrayList<>();
    for (long size : new long[] {0, -1, -8, -4096, Long.MIN_VALUE, (1L << 48) + 16}) {
      probes.add(List.of(allocate(0, size), free(0)));
      probes.add(List.of(allocate(0, 16), new Call(Call.Kind.REALLOCATE, 0, size, 0), free(0)));
    }
    for (long size = 8; size <= heap / 64; size *= 4) {
      for (long other : new long[] {size / 2, 2 * size})
        probes.add(
            List.of(
                allocate(0, size),
                allocate(1, size),
                new Call(Call.Kind.REALLOCATE, 0, other, 0),
                free(1),
                free(0)));
    }
    if (canZero) {
      probes.add(List.of(allocate(0, 64), free(0), new Call(Call.Kind.ALLOCATE_ZEROED, 0, 16, 4)));
      probes.add(List.of(new Call(Call.Kind.ALLOCATE_ZEROED, 0, Long.MIN_VALUE + 8, 2)));
    }
    return probes.stream().map(calls -> new Scenario(heap, calls)).toList();
  }

  /** Takes and frees one size over and over, beside a block that keeps the heap from emptying. */
  private static Scenario reuse(int heap, long largest) {
    List<Call> calls = new ArrayList<>(List.of(allocate(0, 1)));
    for (int id = 1; id <= Judge.FRESH_BLOCKS; id++) {
      calls.add(allocate(id, Math.max(largest / 16, 1)));
      calls.add(free(id));
    }
    calls.add(free(0));
    return new Scenario(heap, calls);
  }

  /** Fills the heap with small pieces, frees them all, and asks for a large block. */
  private static Scenario merging(int heap, long largest) {
    long size = Math.max(largest / 16, 1);
    int pieces = (int) Math.min(heap / size, MOST_PIECES);
    List<Call> calls = new ArrayList<>();
    for (int id = 0; id < pieces; id++) calls.add(allocate(id, size));
    for (int id = 0; id < pieces; id++) calls.add(free(id));
    calls.add(allocate(pieces, largest / 2));
    calls.add(free(pieces));
    return new Scenario(heap, calls);
  }

  /** Fills the heap to its last byte with ever smaller blocks, and frees the last first. */
  private static Scenario brim(int heap, long largest) {
    List<Call> calls = new ArrayList<>();
    for (long size = largest; size > 0; size = size * 3 / 4)
      calls.add(allocate(calls.size(), size));
    for (int id = calls.size() - 1; id >= 0; id--) calls.add(free(id));
    return new Scenario(heap, calls);
  }

  /** Puts a block of each size into the hole between two others. */
  private static Scenario sizes(int heap, int first, int last) {
    List<Call> calls = new ArrayList<>();
    for (int size = last; size >= first; size--) {
      calls.addAll(List.of(allocate(0, size), allocate(1, size), allocate(2, size), free(1)));
      calls.addAll(List.of(allocate(1, size), free(0), free(2), free(1)));
    }
    return new Scenario(heap, calls);
  }
}
