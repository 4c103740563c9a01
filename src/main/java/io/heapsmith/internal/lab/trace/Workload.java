package io.heapsmith.internal.lab.trace;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The classic workloads of operating-systems courses. */
public enum Workload {
  /** Many small requests, more than its heap holds; then frees. */
  SMALL_BLOCKS(100_000, 1, 128, Order.FIFO, 4 << 20),
  /** Requests of very different sizes, which all fit; then frees. */
  MIXED_BLOCKS(1_000, 1, 5_000, Order.RANDOM, 16 << 20),
  /** Runs that each draw sizes while their sum fits the heap. */
  TINY_HEAPS(1_000, 8, 24, Order.FIFO, 50, 100, 200),
  /** For each size, as many requests as would fill the heap if there were no bookkeeping. */
  TINY_EQUAL(1, 8, 24, Order.FIFO, 50, 100, 200),
  /** As {@link #TINY_HEAPS}, with sizes that are large beside the heap. */
  WIDE_SIZES(1_000, 8, 5_000, Order.FIFO, 1_000, 2_000, 5_000, 10_000),
  /** Pairs of a small and a large block; the small are freed, and as many large requested. */
  CHECKERBOARD(1_000, 10, 20, Order.FIFO, 128 << 10);

  /** The order in which blocks are freed. */
  public enum Order {
    FIFO,
    LIFO,
    RANDOM
  }

  /** The sizes that requests are drawn from, both ends included. */
  public record Sizes(int smallest, int largest) {}

  /** What a user has changed; null leaves the workload's own value. */
  public record Settings(
      @Nullable Integer count, @Nullable Sizes sizes, @Nullable Order order, long seed) {}

  private final int count;

  @SuppressWarnings("ImmutableEnumChecker") // a record of ints
  private final Sizes sizes;

  private final Order order;

  @SuppressWarnings("ImmutableEnumChecker") // never handed out
  private final long[] heaps;

  Workload(int count, int smallest, int largest, Order order, long... heaps) {
    this.count = count;
    this.sizes = new Sizes(smallest, largest);
    this.order = order;
    this.heaps = heaps;
  }

  public static Optional<Workload> named(String name) {
    return Stream.of(values()).filter(workload -> workload.toString().equals(name)).findFirst();
  }

  /** The heap sizes that its experiment uses, smallest first. */
  public List<Long> heaps() {
    return LongStream.of(heaps).boxed().toList();
  }

  public long largestHeap() {
    return heaps[heaps.length - 1];
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public Trace generate(Settings settings, long heap) {
    int times = Objects.requireNonNullElse(settings.count(), count);
    Sizes range = Objects.requireNonNullElse(settings.sizes(), sizes);
    Generator calls =
        new Generator(range, Objects.requireNonNullElse(settings.order(), order), settings.seed());
    switch (this) {
      case SMALL_BLOCKS, MIXED_BLOCKS -> calls.drawThenFree(times);
      case TINY_HEAPS, WIDE_SIZES ->
          IntStream.range(0, times).forEach(run -> calls.drawWhileFitting(heap));
      case TINY_EQUAL -> IntStream.range(0, times).forEach(run -> calls.fillWithEachSize(heap));
      case CHECKERBOARD -> calls.checkerboard(times);
    }
    if (calls.trace.calls() == 0) {
      throw new BadInputException(
          this + ": no size from " + range.smallest() + " up fits a heap of " + heap + " bytes");
    }
    return calls.trace.build(toString());
  }

  private static final class Generator {
    private final Trace.Builder trace = new Trace.Builder();
    private final List<Integer> toFree = new ArrayList<>();
    private final Sizes sizes;
    private final Order order;
    // Random's sequence is the same on every Java.
    private final Random random;

    Generator(Sizes sizes, Order order, long seed) {
      this.sizes = sizes;
      this.order = order;
      this.random = new Random(seed);
    }

    void drawThenFree(int count) {
      for (int i = 0; i < count; i++) toFree.add(trace.allocate(draw()));
      free();
    }

    void drawWhileFitting(long heap) {
      long room = heap;
      for (int size = draw(); size <= room; size = draw()) {
        toFree.add(trace.allocate(size));
        room -= size;
      }
      free();
    }

    void fillWithEachSize(long heap) {
      for (long size = sizes.smallest(); size <= Math.min(sizes.largest(), heap); size++) {
        for (long i = 0; i < heap / size; i++) toFree.add(trace.allocate(size));
        free();
      }
    }

    void checkerboard(int pairs) {
      for (int i = 0; i < pairs; i++) {
        toFree.add(trace.allocate(sizes.smallest()));
        trace.allocate(sizes.largest());
      }
      free();
      for (int i = 0; i < pairs; i++) trace.allocate(sizes.largest());
    }

    private int draw() {
      return sizes.smallest() + random.nextInt(sizes.largest() - sizes.smallest() + 1);
    }

    private void free() {
      if (order == Order.LIFO) Collections.reverse(toFree);
      if (order == Order.RANDOM) Collections.shuffle(toFree, random);
      toFree.forEach(trace::free);
      toFree.clear();
    }
  }
}
