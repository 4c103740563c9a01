package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.internal.binding.Pages;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every promise of a heap, on every algorithm and backend. */
@ParameterizedClass(name = "{0} on {1}")
@MethodSource("subjects")
class HeapContractTest {
  private static final int CAPACITY = 256 << 10;

  @Parameter(0)
  Algorithm algorithm;

  @Parameter(1)
  Backend backend;

  private Heap heap;

  static Stream<Arguments> subjects() {
    return Stream.of(Algorithm.values())
        .flatMap(
            algorithm ->
                Stream.of(Backend.values())
                    .filter(Backend::isAvailable)
                    .map(backend -> Arguments.of(algorithm, backend)));
  }

  private Heap.Builder builder() {
    return Heap.builder().algorithm(algorithm).backend(backend);
  }

  private static ByteBuffer rubbish(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return ByteBuffer.allocateDirect(size + 8192).alignedSlice(4096).slice(0, size).put(0, bytes);
  }

  private static ByteBuffer copyOf(ByteBuffer bytes) {
    return rubbish(bytes.capacity()).put(0, bytes, 0, bytes.capacity());
  }

  private long[] fillWith(long size) {
    return LongStream.generate(() -> heap.allocate(size)).takeWhile(block -> block != 0).toArray();
  }

  @BeforeEach
  void makeHeap() {
    heap = builder().over(rubbish(CAPACITY)).build();
  }

  @Test
  void alignsBlocksAsAsked() {
    for (int alignment = 1; alignment <= 4096; alignment *= 2) {
      for (long size : new long[] {0, 9, 100, 3000}) {
        long block = heap.allocate(size, alignment);
        assertThat(block).isPositive();
        assertThat(
                heap.address(block) % Math.max(alignment, algorithm == Algorithm.COMPACT ? 1 : 16))
            .isZero();
        assertThat(heap.usableSize(block)).isGreaterThanOrEqualTo(size);
      }
    }
    for (int alignment : new int[] {0, -16, 48, 8192}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> heap.allocate(1, alignment))
          .withMessageContaining("" + alignment);
    }
  }

  @Test
  void refusesImpossibleSizesAndKeepsEveryBlock() {
    long block = heap.allocate(100);
    heap.slice(block).putLong(92, 42);
    for (long size :
        new long[] {-1, -8, -4, Long.MAX_VALUE, (1L << 32) + 8, Integer.MAX_VALUE, CAPACITY}) {
      assertThat(
              new long[] {
                heap.allocate(size),
                heap.allocate(size, 4096),
                heap.reallocate(block, size),
                heap.allocateZeroed(1, size)
              })
          .containsOnly(0);
    }
    assertThat(heap.allocateZeroed((1L << 62) + 2, 4)).isZero();
    assertThat(heap.allocateZeroed(-2, -4)).isZero();
    assertThat(heap.stats().failed()).isEqualTo(30);
    assertThat(heap.slice(block).getLong(92)).isEqualTo(42);
    heap.check();
  }

  @Test
  void treatsSizeZeroAndNoBlockAsMallocDoes() {
    long first = heap.allocate(0);
    long second = heap.reallocate(0, 0);
    assertThat(List.of(0L, first, second)).doesNotHaveDuplicates();
    heap.free(0);
    heap.free(first);
    assertThat(heap.reallocate(second, 0)).isZero();
    assertThat(heap.stats().usedBlocks()).isZero();
  }

  @Test
  void zeroesWhenAsked() {
    assertThat(heap.slice(heap.allocateZeroed(25, 400)).limit(10_000))
        .isEqualTo(ByteBuffer.allocate(10_000));
  }

  @Test
  void keepsAlignmentAndContentsWhenABlockMoves() {
    long block = heap.allocate(8, 256);
    heap.slice(block).putLong(0, 42);
    Set<Long> places = new HashSet<>();
    for (int size = 64; size <= 16_384; size *= 2) {
      heap.allocate(size);
      block = heap.reallocate(block, size, 256);
      places.add(block);
      assertThat(block % 256).isZero();
      assertThat(heap.slice(block).getLong(0)).isEqualTo(42);
    }
    assertThat(places).hasSizeGreaterThan(1);
  }

  @Test
  void resizesInPlaceWhereThereIsRoom() {
    long block = heap.allocate(10_000);
    assertThat(heap.reallocate(block, 100_000)).isEqualTo(block);
    assertThat(heap.reallocate(block, 5_000)).isEqualTo(block);
    assertThat(heap.usableSize(block)).isBetween(5_000L, 8_192L);
  }

  @Test
  void refusesEveryOffsetButALiveBlockEvenWhenPayloadsMimicHeaders() {
    long model = heap.allocate(40);
    long forger = heap.allocate(5000);
    long freed = heap.allocate(40);
    heap.free(freed);
    for (int at = 0; at + 16 <= 5000; at += 16)
      heap.slice(forger).put(at, heap.region(), (int) Math.max(model - 16, 0), 16);
    ByteBuffer before = copyOf(heap.region());

    assertThat(LongStream.range(-32, CAPACITY + 32).filter(heap::isLive))
        .containsExactlyInAnyOrder(model, forger);
    for (long bad :
        new long[] {
          freed, forger + 16, forger + 1, 1, -16, CAPACITY, model + (1L << 32), Long.MIN_VALUE
        }) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> heap.free(bad))
          .withMessageContaining("" + bad);
      assertThatIllegalArgumentException().isThrownBy(() -> heap.reallocate(bad, 10));
      assertThatIllegalArgumentException().isThrownBy(() -> heap.reallocate(bad, 0));
      assertThatIllegalArgumentException().isThrownBy(() -> heap.slice(bad));
    }
    assertThat(heap.region()).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(longs = {24, 112, 113, 1000, 9000})
  void reusesTheOneFreeBlockOfAFullHeapAndThenAllOfIt(long size) {
    long largest = heap.stats().largestFree();
    long[] blocks = fillWith(size);
    assertThat(heap.stats().largestFree()).isLessThan(size);
    heap.free(blocks[blocks.length / 2]);
    blocks[blocks.length / 2] = heap.allocate(size);
    assertThat(blocks).doesNotContain(0);
    heap.freeAll(blocks, blocks.length);
    assertThat(heap.allocate(largest)).isPositive();
  }

  @Test
  void servesASmallRequestFromAnyFreeBlockThatHoldsIt() {
    long[] blocks = fillWith(100);
    fillWith(1);
    heap.free(blocks[7]);
    assertThat(heap.allocate(1)).isPositive();
  }

  @Test
  void doesNotRoundLargeRequestsUp() {
    try (Heap odd = builder().capacity(699_050).build();
        Heap large = builder().capacity(16 << 20).build()) {
      assertThat(odd.allocate(699_050 * 95L / 100)).isPositive();
      long free = large.stats().free();
      large.allocate(9 << 19);
      assertThat(free - large.stats().free()).isBetween(9L << 19, (9L << 19) + 4096);
    }
  }

  @Test
  void worksAtItsSmallestAndLargestAndRefusesBeyond() {
    long smallest = algorithm.smallestCapacity();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().capacity(smallest - 1).build())
        .withMessageContaining("at least " + smallest);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().capacity(Heap.MAX_CAPACITY + 1).build());
    for (long capacity : new long[] {smallest, smallest + 1, Heap.MAX_CAPACITY}) {
      try (Heap edge = builder().capacity(capacity).build()) {
        long largest = edge.stats().largestFree();
        assertThat(edge.allocate(capacity, 4096)).isZero();
        assertThat(edge.allocate(largest + 1)).isZero();
        assertThat(edge.usableSize(edge.allocate(largest))).isEqualTo(largest);
        edge.check();
      }
    }
  }

  @Test
  void refusesOrServesARegionAtAnOddAddress() {
    Heap.Builder odd = builder().over(rubbish(20_001).position(1));
    if (algorithm == Algorithm.COMPACT) {
      assertThat(odd.build().allocate(100)).isPositive();
    } else {
      assertThatIllegalArgumentException()
          .isThrownBy(odd::build)
          .withMessageContaining("multiple of 16");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().over(rubbish(20_016).position(16)).build().allocate(1, 32));
  }

  @Test
  void touchesOnlyThePagesItNeedsAndGivesThemBack() {
    Pages pages = Pages.map(1 << 30);
    Heap large = new Heap(algorithm, backend, pages, false);
    long slack = 8L * Pages.pageSize();
    assertThat(pages.resident()).isLessThanOrEqualTo(slack);
    long block = large.allocateZeroed(1, 8 << 20);
    assertThat(pages.resident()).isGreaterThanOrEqualTo(8 << 20);
    large.free(block);
    large.trim();
    assertThat(pages.resident()).isLessThanOrEqualTo(slack);
    large.check();
    large.close();
    assertThat(pages.resident()).isZero();
  }

  @Test
  void makesBatchCallsOfAnyLength() {
    long[] blocks = new long[3000];
    Arrays.fill(blocks, 16);
    blocks[1500] = -1;
    assertThat(heap.allocateAll(blocks, blocks, blocks.length)).isEqualTo(2999);
    blocks[2000] = blocks[0];
    assertThatIllegalArgumentException()
        .isThrownBy(() -> heap.freeAll(blocks, blocks.length))
        .withMessageContaining("index 2000");
    assertThat(heap.stats().usedBlocks()).isEqualTo(1000);
    assertThatThrownBy(() -> heap.freeAll(blocks, 3001))
        .isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void accountsForEveryByte() {
    long kept = heap.allocate(100);
    long freed = heap.allocate(6000);
    long peak = heap.usableSize(kept) + heap.usableSize(freed);
    heap.free(freed);
    HeapStats stats = heap.stats();
    assertThat(stats.peak()).isEqualTo(peak);
    assertThat(stats.used()).isEqualTo(heap.usableSize(kept));
    assertThat(stats.bookkeeping()).isBetween(1L, CAPACITY / 20L);
    assertThat(heap.blocks())
        .filteredOn(BlockInfo::used)
        .containsExactly(new BlockInfo(kept, stats.used(), true));
    assertThat(heap.blocks().stream().mapToLong(BlockInfo::size).sum())
        .isEqualTo(stats.used() + stats.free());
  }

  @Test
  void carriesOnInACopyOnAnotherBackend() {
    long[] blocks = fillWith(700);
    heap.slice(blocks[3]).putInt(0, 42);
    heap.free(blocks[4]);
    Backend other = backend == Backend.JAVA ? Backend.JNA : Backend.JAVA;
    Heap copy = builder().backend(other).adopt(copyOf(heap.region())).build();
    assertThat(copy.slice(blocks[3]).getInt(0)).isEqualTo(42);
    assertThat(copy.allocate(700)).isEqualTo(heap.allocate(700));
    assertThat(copy.dump()).isEqualTo(heap.dump()).contains("more blocks");
    assertThat(copy.dump(true)).isEqualTo(heap.dump(true)).doesNotContain("more blocks");
    assertThatThrownBy(() -> builder().adopt(rubbish(CAPACITY)).build())
        .isInstanceOf(HeapDamagedException.class);
  }

  @Test
  @Timeout(60)
  void staysInsideItsRegionAfterStrayWrites() {
    Random random = new Random(1);
    ByteBuffer whole = rubbish(3 * 32_768);
    ByteBuffer before = copyOf(whole);
    int noticed = 0;
    for (int round = 0; round < 200; round++) {
      Heap victim = builder().over(whole.slice(32_768, 32_768)).build();
      long[] blocks =
          random.longs(20, 1, 1500).map(victim::allocate).filter(block -> block != 0).toArray();
      List<ByteBuffer> stale =
          IntStream.range(0, blocks.length / 2).mapToObj(i -> victim.slice(blocks[2 * i])).toList();
      for (int i = 0; i < stale.size(); i++) victim.free(blocks[2 * i]);
      stale.forEach(view -> view.putInt(0, random.nextInt() >> random.nextInt(24)));
      try {
        for (int call = 0; call < 50; call++) {
          assertThat(victim.allocate(random.nextInt(1500))).isBetween(0L, 32_767L);
        }
        victim.check();
      } catch (HeapDamagedException e) {
        noticed++;
      }
    }
    assertThat(whole.slice(0, 32_768)).isEqualTo(before.slice(0, 32_768));
    assertThat(whole.slice(65_536, 32_768)).isEqualTo(before.slice(65_536, 32_768));
    // These two keep nothing in freed memory, so there is no damage to notice.
    assertThat(noticed == 0)
        .isEqualTo(algorithm == Algorithm.MCKUSICK_KARELS || algorithm == Algorithm.SLAB);
  }

  @Test
  void throwsAfterCloseButItsViewsStaySafe() {
    Heap closed = builder().capacity(CAPACITY).build();
    long block = closed.allocate(8);
    ByteBuffer view = closed.slice(block);
    closed.close();
    closed.close();
    assertThat(view.putLong(0, 42).getLong(0)).isEqualTo(42);
    for (Runnable call :
        List.<Runnable>of(
            () -> closed.allocate(1),
            () -> closed.free(block),
            () -> closed.slice(block),
            () -> closed.isLive(block),
            () -> closed.reallocate(block, 9),
            closed::stats,
            closed::check,
            closed::dump,
            closed::trim,
            closed::region)) {
      assertThatIllegalStateException().isThrownBy(call::run).withMessage("the heap is closed");
    }
  }
}
