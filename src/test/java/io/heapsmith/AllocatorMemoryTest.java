package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How much memory an allocator holds, and when it gives it back. */
class AllocatorMemoryTest {
  private static final int MIB = 1 << 20;

  @ParameterizedTest
  @ValueSource(ints = {MIB / 2, MIB, MIB + 1, 9 * MIB})
  void churnAtARegionsEdgeMapsNothingPerRound(int size) {
    try (Allocator allocator = Allocator.builder().build()) {
      List<Block> filling = new ArrayList<>();
      while (allocator.stats().mappings() < 2) filling.add(allocator.allocate(size));
      filling.remove(filling.size() - 1).close();
      for (int round = 0; round < 10_000; round++) allocator.allocate(size).close();
      assertThat(allocator.stats().mappings()).isLessThan(20);
      filling.forEach(Block::close);
    }
  }

  @Test
  void largeValuesAmongSmallOnesAreMetWhileTheLimitAllows() {
    try (Allocator allocator = Allocator.builder().limit(256 * MIB).build();
        Churn small = new Churn(allocator, 1, 250, 14)) {
      Deque<Block> large = new ArrayDeque<>();
      for (int round = 0; round < 200; round++) {
        small.run(100);
        if (large.size() == 19) large.remove().close();
        large.add(allocator.allocate(13_000_000 + round));
      }
      assertThat(allocator.stats().failures()).isZero();
      large.forEach(Block::close);
    }
  }

  @Test
  void freePagesGoBackBeforeARequestIsRefused() {
    try (Allocator allocator = Allocator.builder().limit(256 * MIB).build()) {
      List<Block> blocks =
          Stream.generate(() -> allocator.tryAllocate(500_000))
              .takeWhile(Objects::nonNull)
              .toList();
      for (int i = 0; i < blocks.size(); i += 2) blocks.get(i).close();
      allocator.allocate(100 * MIB).close();
      blocks.forEach(Block::close);
    }
  }

  @Test
  void aLargeBlockIsChargedOnlyForItsOwnPages() {
    try (Allocator allocator = Allocator.builder().limit(64 * MIB).build()) {
      for (int i = 0; i < 2; i++) allocator.allocate(40 * MIB).close();
      try (Block block = allocator.allocate(33 * MIB)) {
        block.fill((byte) 1);
        allocator.allocate(31 * MIB).close();
        block.resize(20 * MIB);
        allocator.allocate(44 * MIB).close();
        assertThat(block.getByte(20 * MIB - 1)).isEqualTo((byte) 1);
      }
    }
  }

  @Test
  void aSmallRequestGetsTheTailOfALargeBlock() {
    try (Allocator allocator = Allocator.builder().limit(64 * MIB).build()) {
      for (int i = 0; i < 2; i++) allocator.allocate(64 * MIB).close();
      try (Block large = allocator.allocate(52 * MIB);
          Block small = allocator.tryAllocate(100)) {
        assertThat(small).isNotNull();
      }
    }
  }

  @Test
  void aPauseKeepsLittleAndEnds() throws InterruptedException {
    try (Allocator allocator = Allocator.builder().build()) {
      allocator.allocate(2 * MIB).close();
      allocate(allocator, 40, 4 * MIB).forEach(Block::close);
      allocate(allocator, 400, MIB / 2).forEach(Block::close);
      assertThat(allocator.stats().held()).isLessThanOrEqualTo(72 * MIB);
      for (int waits = 0; waits < 300 && allocator.stats().held() > 8 * MIB; waits++) {
        Thread.sleep(50);
        for (int i = 0; i < 100; i++) allocator.allocate(100).close();
      }
      assertThat(allocator.stats().held()).isLessThanOrEqualTo(8 * MIB);
    }
  }

  @Test
  void addressesAreReusedWithoutTheGarbageCollector() {
    Set<Long> addresses = new HashSet<>();
    List<ByteBuffer> staleViews = new ArrayList<>();
    try (Allocator allocator = Allocator.builder().limit(256 * MIB).build()) {
      for (int round = 0; round < 100; round++) {
        try (Block block = allocator.allocateZeroed(round % 2 == 0 ? 250 * MIB : 150 * MIB)) {
          assertThat(block.getByte(0)).isZero();
          block.putByte(0, (byte) 1);
          addresses.add(block.address());
          staleViews.add(block.asByteBuffer());
        }
      }
    }
    assertThat(addresses.size()).isLessThan(staleViews.size() / 20);
  }

  @Test
  void anIdleThreadKeepsLittleOfWhatItFreed() throws InterruptedException {
    try (Allocator allocator = Allocator.builder().limit(1100L * MIB).build()) {
      Thread thread = new Thread(() -> allocate(allocator, 1 << 20, 1024).forEach(Block::close));
      thread.start();
      thread.join();
      assertThat(allocator.stats().peak()).isGreaterThan(1024L * MIB);
      assertThat(allocator.stats().cached()).isLessThanOrEqualTo(MIB);
      assertThat(allocator.stats().held()).isLessThanOrEqualTo(32 * MIB);
      allocator.allocate(1090L * MIB).close();
    }
  }

  @Test
  void shortLivedThreadsLeaveNothingBehind() throws InterruptedException {
    try (Allocator allocator = Allocator.builder().build()) {
      Block[] handedOver = new Block[1];
      for (int i = 0; i < 10_000; i++) {
        int size = 16 + i % 4000;
        Thread thread = new Thread(() -> handedOver[0] = allocator.allocate(size));
        thread.start();
        thread.join();
        handedOver[0].close();
      }
      assertThat(allocator.stats().peak()).isLessThanOrEqualTo(mostForCaches());
    }
  }

  @Test
  @EnabledForJreRange(minVersion = 21)
  void virtualThreadsGetNoCachesOfTheirOwn() throws Exception {
    var threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    try (Allocator allocator = Allocator.builder().build()) {
      List<Callable<Object>> tasks =
          IntStream.range(0, 100_000)
              .mapToObj(i -> Executors.callable(() -> allocator.allocate(16 + i % 4000).close()))
              .toList();
      for (Future<Object> task : threads.invokeAll(tasks)) task.get();
      assertThat(allocator.stats().peak()).isLessThanOrEqualTo(mostForCaches());
    } finally {
      threads.shutdown();
    }
  }

  /** One region, and room for every cache to be full. */
  private static long mostForCaches() {
    return (8 + 2L * Runtime.getRuntime().availableProcessors() / 4 * 8) * MIB;
  }

  @Test
  void residentMemoryStaysWithinTheLimit() {
    long before = Resident.bytes();
    long most = 0;
    try (Allocator allocator = Allocator.builder().limit(256 * MIB).build();
        Churn churn = new Churn(allocator, 4, 2000, 22)) {
      for (int round = 0; round < 40; round++) {
        churn.run(300);
        long resident = Resident.bytes() - before;
        assertThat(resident).isLessThanOrEqualTo(allocator.stats().held());
        most = Math.max(most, resident);
      }
      assertThat(allocator.stats().failures()).isPositive();
    }
    assertThat(most).isBetween(200L * MIB, 256L * MIB);
  }

  @ParameterizedTest
  @ValueSource(ints = {1000, 100_000, 4 * MIB})
  void trimAndCloseGivePagesBackAtOnce(int size) {
    Allocator allocator = Allocator.builder().build();
    List<Block> blocks = allocate(allocator, 64 * MIB / size, size);
    blocks.forEach(block -> block.fill((byte) 1));
    long full = Resident.bytes();
    // Survivors in every region leave only free pages to give back.
    for (int i = 0; i < blocks.size(); i++) {
      if (i % (4 * MIB / size + 15) != 0) blocks.get(i).close();
    }
    allocator.trim();
    assertThat(full - Resident.bytes()).isGreaterThan(58 * MIB);
    assertThat(blocks.get(0).getByte(size - 1)).isEqualTo((byte) 1);

    allocate(allocator, 64 * MIB / size, size).forEach(block -> block.fill((byte) 1));
    full = Resident.bytes();
    assertThatThrownBy(allocator::close).isInstanceOf(LeakException.class);
    assertThat(full - Resident.bytes()).isGreaterThan(63 * MIB);
  }

  private static List<Block> allocate(Allocator allocator, int count, int size) {
    return Stream.generate(() -> allocator.allocate(size)).limit(count).toList();
  }
}
