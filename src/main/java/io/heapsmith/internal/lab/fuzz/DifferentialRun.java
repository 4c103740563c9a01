package io.heapsmith.internal.lab.fuzz;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.engine.Engine;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One heap of a {@link Differential}: makes each call, and holds its result to the models. */
final class DifferentialRun {
  // Whether a refusal was needless takes a walk to tell.
  private static final int REFUSALS_BETWEEN_LOOKS = 32;

  private final Algorithm algorithm;
  private final EnginePair pair;
  private final int capacity;
  private final LiveBlocks live = new LiveBlocks();
  private final @Nullable FitModel definition;
  private final long largestWhenNew;
  private final long[] blocks = new long[Call.IDS];
  private final long[] lastBlocks = new long[Call.IDS];
  private final long[] sizes = new long[Call.IDS];
  private boolean looking;
  private int refusals;

  DifferentialRun(Algorithm algorithm, EnginePair pair, int capacity) {
    this.algorithm = algorithm;
    this.capacity = capacity;
    this.pair = pair;
    long[] start = {0};
    pair.twin().walk((offset, size, used) -> start[0] = offset);
    largestWhenNew = totals().largestFree();
    definition =
        FitModel.defines(algorithm) ? new FitModel(algorithm, start[0], largestWhenNew) : null;
  }

  /** Returns false if the call was skipped. */
  boolean make(Call call, boolean look) {
    long asked = pair.questions();
    looking = look;
    int id = call.id();
    long size = call.size();
    int extra = (int) call.extra();
    switch (call.kind()) {
      case ALLOCATE -> allocate(id, size, 1, heap -> heap.allocate(size));
      case ALLOCATE_ALIGNED -> allocate(id, size, extra, heap -> heap.allocateAligned(size, extra));
      case ALLOCATE_ZEROED -> allocateZeroed(id, call.extra(), size);
      case REALLOCATE -> reallocate(id, size, 1, heap -> heap.reallocate(blocks[id], size));
      case REALLOCATE_ALIGNED ->
          reallocate(id, size, extra, heap -> heap.reallocateAligned(blocks[id], size, extra));
      case FREE -> free(id);
      case BAD_FREE -> badFree(lastBlocks[id] + size);
      case ALLOCATE_BATCH ->
          allocateBatch(idsFrom(id, extra).filter(each -> blocks[each] == 0).toArray(), size);
      case FREE_BATCH -> freeBatch(idsFrom(id, extra).toArray());
      case TRIM ->
          pair.agree(
              "trim",
              heap -> {
                heap.emptyCaches();
                return true;
              });
      case HAND_OVER -> pair.handOver();
    }
    return pair.questions() != asked;
  }

  private IntStream idsFrom(int id, int count) {
    return IntStream.range(id, id + count).map(each -> each % Call.IDS);
  }

  private void allocate(int id, long size, int alignment, Function<Engine, Long> request) {
    if (blocks[id] == 0)
      accept(id, size, alignment, granted(size, alignment, pair.agree("the new block", request)));
  }

  private void allocateZeroed(int id, long count, long each) {
    if (blocks[id] != 0) return;
    long size = count == 0 || each == 0 ? 0 : (count | each) >>> 31 != 0 ? -1 : count * each;
    long block =
        granted(size, 1, pair.agree("the zeroed block", heap -> heap.allocateZeroed(count, each)));
    if (block != 0 && !pair.isZero(block, size))
      throw new Violation("not zeroed", "zeroed block " + id + " has other bytes");
    accept(id, size, 1, block);
  }

  private void allocateBatch(int[] ids, long firstSize) {
    long[] requests = LongStream.range(0, ids.length).map(i -> firstSize + i).toArray();
    List<Long> results =
        pair.agree(
            "the batch",
            heap -> {
              long[] given = new long[ids.length];
              int met = heap.allocateBatch(requests, given, ids.length);
              return LongStream.concat(LongStream.of(given), LongStream.of(met)).boxed().toList();
            });
    for (int i = 0; i < ids.length; i++)
      accept(ids[i], requests[i], 1, granted(requests[i], 1, results.get(i)));
  }

  private long granted(long size, int alignment, long block) {
    if (definition != null) expectDefined(block, definition.allocate(size, alignment));
    return block;
  }

  private void expectDefined(long block, long expected) {
    if (block != expected)
      throw new Violation(
          "wrong block chosen",
          algorithm + " gave offset " + block + ", but its definition gives " + expected);
  }

  private void reallocate(int id, long size, int alignment, Function<Engine, Long> request) {
    long old = blocks[id];
    if (old == 0) {
      allocate(id, size, alignment, request);
      return;
    }
    expectIntact(id);
    long block = pair.agree("the resized block", request);
    if (size == 0) {
      forget(id);
      return;
    }
    if (definition != null) expectDefined(block, definition.reallocate(old, size, alignment));
    if (block != 0) {
      expectInside(id, block, size);
      if (!pair.isFilled(block, sizes[id], size, id))
        throw new Violation(
            "contents lost in realloc", "block " + id + " lost its bytes when resized");
      live.remove(old);
    }
    accept(id, size, alignment, block);
  }

  private void accept(int id, long size, int alignment, long block) {
    if (block == 0) {
      if (alignment == 1 && size >= 0 && (looking || ++refusals % REFUSALS_BETWEEN_LOOKS == 0))
        expectNoRoom(size);
      return;
    }
    expectInside(id, block, size);
    if (block % Math.max(alignment, algorithm == Algorithm.COMPACT ? 1 : 16) != 0)
      throw new Violation("misaligned block", "block " + id + " is at offset " + block);
    live.add(id, block, size);
    blocks[id] = block;
    lastBlocks[id] = block;
    sizes[id] = size;
    pair.fill(block, size, id);
  }

  private void expectInside(int id, long block, long size) {
    if (size < 0 || size > capacity - block) {
      throw new Violation(
          "block outside the region",
          "block " + id + " of " + Long.toUnsignedString(size) + " bytes is at offset " + block);
    }
  }

  private void expectNoRoom(long size) {
    long largest = requireNonNull(pair.twin().stats()).largestFree();
    if (Math.max(size, 1) <= largest)
      throw new Violation(
          "needless refusal", size + " bytes were refused, though a free block has " + largest);
  }

  private void free(int id) {
    expectIntact(id);
    if (!pair.agree("the free's result", heap -> heap.free(blocks[id])))
      throw new Violation("live block refused", "block " + id + " could not be freed");
    forget(id);
  }

  private void freeBatch(int[] ids) {
    long[] given = IntStream.of(ids).peek(this::expectIntact).mapToLong(id -> blocks[id]).toArray();
    int freed = pair.agree("the number freed", heap -> heap.freeBatch(given, given.length));
    if (freed != ids.length)
      throw new Violation("live block refused", "block " + ids[freed] + " could not be freed");
    IntStream.of(ids).forEach(this::forget);
  }

  private void forget(int id) {
    if (blocks[id] == 0) return;
    if (definition != null) definition.free(blocks[id]);
    live.remove(blocks[id]);
    blocks[id] = 0;
  }

  private void badFree(long offset) {
    if (offset == 0 || live.startsAt(offset)) return;
    if (pair.agree(
        "the bad free's result",
        heap ->
            heap.usableSize(offset) != 0 || heap.reallocate(offset, 8) != 0 || heap.free(offset))) {
      throw new Violation("bad free accepted", "offset " + offset + " was taken for a live block");
    }
  }

  private void expectIntact(int id) {
    if (blocks[id] != 0 && !pair.isFilled(blocks[id], sizes[id], sizes[id], id))
      throw new Violation("live block changed", "the bytes of block " + id + " changed");
  }

  private Engine.Totals totals() {
    return pair.agree("the statistics", heap -> Optional.ofNullable(heap.stats()))
        .orElseThrow(() -> new Violation("broken invariant", "the block walk stops short"));
  }

  void inspect() {
    pair.expectSameBytes();
    String fault = pair.agree("the check's result", heap -> Objects.toString(heap.check(), ""));
    if (!fault.isEmpty()) throw new Violation("broken invariant", fault);
    Engine.Totals totals = totals();
    if (totals.usedBlocks() != live.count() || totals.peak() < totals.used())
      throw new Violation(
          "wrong statistics", live.count() + " blocks are live, but the heap says " + totals);
  }

  void emptyAndRefill() {
    freeBatch(IntStream.range(0, Call.IDS).filter(id -> blocks[id] != 0).toArray());
    if (pair.agree("the largest block", heap -> heap.allocate(largestWhenNew)) == 0) {
      throw new Violation(
          "memory lost", "with everything freed, " + largestWhenNew + " bytes no longer fit");
    }
  }
}
