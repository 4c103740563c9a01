package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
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
  void gapsBetweenLargeBlocksGoBackUnderChurn() {
    try (Allocator allocator = Allocator.builder().giveBackAfter(null).build()) {
      Random random = new Random(1);
      Block[] blocks = new Block[64];
      long live = 0;
      long held = 0;
      for (int step = 0; step < 2000; step++) {
        int slot = random.nextInt(blocks.length);
        if (blocks[slot] != null) blocks[slot].close();
        blocks[slot] = allocator.allocate((long) (MIB * Math.pow(16, random.nextDouble())));
        live += allocator.stats().requested();
        held += allocator.stats().held();
      }
      assertThat((double) live / (double) held).isGreaterThan(0.75);
      Stream.of(blocks).forEach(Block::close);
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
  void afterBurstsAndSilenceLittleStaysAndTheThreadEnds() throws InterruptedException {
    try (Allocator allocator = Allocator.builder().giveBackAfter(Duration.ofMillis(20)).build()) {
      List<Block> survivors = new ArrayList<>();
      for (int size : new int[] {200, 9000, 300_000, 20 * MIB}) {
        List<Block> burst = new ArrayList<>(allocate(allocator, 60 * MIB / size, size));
        Collections.shuffle(burst, new Random(1));
        if (size < MIB) survivors.add(burst.remove(0));
        burst.forEach(Block::close);
      }
      await(() -> allocator.stats().held() < MIB);
      await(
          () ->
              Thread.getAllStackTraces().keySet().stream()
                  .noneMatch(t -> t.getName().equals("heapsmith-janitor")));
      survivors.forEach(Block::close);
      await(() -> allocator.stats().held() == 0);
    }
  }

  @Test
  void withNoDelayPagesStayUntilATrim() {
    try (Allocator allocator = Allocator.builder().giveBackAfter(null).build()) {
      allocator.allocate(40 * MIB).close();
      assertThat(allocator.stats().held()).isEqualTo(40 * MIB);
      allocator.trim();
      assertThat(allocator.stats().held()).isZero();
    }
    assertThatThrownBy(() -> Allocator.builder().giveBackAfter(Duration.ZERO))
        .hasMessageContaining("null means never");
  }

  private static void await(BooleanSupplier condition) throws InterruptedException {
    for (int waits = 0; waits < 3000 && !condition.getAsBoolean(); waits++) Thread.sleep(20);
    assertThat(condition.getAsBoolean()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 5})
  void blocksThatGrowInSmallStepsAreCopiedOnlyAFewTimes(int count) {
    try (Allocator allocator = Allocator.builder().build()) {
      List<Block> blocks = allocate(allocator, count, 8);
      long copied = 0;
      for (int size = 1000; size < 16 * MIB; size += 1000) {
        for (Block block : blocks) {
          long before = block.address();
          if (block.resize(size).address() != before) copied += size;
        }
      }
      assertThat(copied).isLessThan(3L * count * 16 * MIB);
      blocks.forEach(Block::close);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 100", "100, 4096", "100, 62000000", "300, 1000000"})
  void aLoneBlockGrowsToNineTenthsOfTheLimit(long limit, long first) {
    try (Allocator allocator = Allocator.builder().limit(limit * MIB).build()) {
      // This leaves a mapping that the block will outgrow.
      allocator.allocate(8).close();
      try (Block block = allocator.allocate(first)) {
        block.putLong(first - 8, 42);
        long most = limit * MIB * 9 / 10;
        while (block.size() < most) block.resize(Math.min(most, block.size() * 5 / 4));
        assertThat(block.getLong(first - 8)).isEqualTo(42);
        assertThat(allocator.stats().peak()).isLessThanOrEqualTo(limit * MIB);
      }
    }
  }

  @Test
  void aBlockThatIsHemmedInMovesInSteps() {
    try (Allocator allocator = Allocator.builder().limit(32 * MIB).build();
        Block block = allocator.allocate(20 * MIB);
        Block neighbour = allocator.allocate(MIB)) {
      block.fill((byte) 7);
      long before = block.address();
      assertThat(block.resize(29 * MIB).address()).isNotEqualTo(before);
      assertThat(block.mismatch(0, block, 1, 20 * MIB - 1)).isEqualTo(-1);
      assertThat(block.getByte(0)).isEqualTo((byte) 7);
      assertThat(allocator.stats().held()).isEqualTo(30 * MIB);
    }
  }

  @Test
  void aFullAllocatorStillShrinksABlock() {
    try (Allocator allocator = Allocator.builder().limit(MIB).build()) {
      List<Block> blocks = new ArrayList<>();
      for (int size : new int[] {5000, 480, 16})
        for (Block block; (block = allocator.tryAllocate(size)) != null; ) blocks.add(block);
      for (Block block : blocks) assertThat(block.resize(block.size() / 15).isOpen()).isTrue();
      blocks.forEach(Block::close);
      allocator.allocate(MIB).close();
    }
  }

  public interface Locking extends com.sun.jna.Library {
    int mlock(long address, long size);

    int munlock(long address, long size);
  }

  @ParameterizedTest
  @ValueSource(ints = {5000, 2 * MIB, 40 * MIB})
  void lockedPagesStayHeldAndAreZeroedByHand(int size) {
    Locking c = com.sun.jna.Native.load("c", Locking.class);
    try (Allocator allocator = Allocator.builder().build()) {
      long locked;
      try (Block block = allocator.allocate(size)) {
        locked = block.address();
        assumeTrue(c.mlock(locked, 4096) == 0, "pages cannot be locked here");
        block.fill((byte) 0x5A);
      }
      allocator.trim();
      assertThat(allocator.stats().held()).isBetween(4096L, 8L * MIB);
      try (Block block = allocator.allocateZeroed(size)) {
        assertThat(block.mismatch(0, new byte[size], 0, size)).isEqualTo(-1);
      }
      assertThat(c.munlock(locked, 4096)).isZero();
      allocator.trim();
      assertThat(allocator.stats().held()).isZero();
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

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void pagesThatWentBackAreHeldAgainBeforeTheyAreTouched(Algorithm algorithm) {
    long before = Resident.bytes();
    var random = new SplittableRandom(1);
    try (Allocator allocator =
        Allocator.builder().algorithm(algorithm).giveBackAfter(null).build()) {
      List<Block> blocks = new ArrayList<>();
      for (int round = 0; round < 12; round++) {
        for (int i = 1; i <= (round == 0 ? 600 : 30); i++) {
          int size = 1 + random.nextInt(512 << random.nextInt(8));
          Block block = allocator.allocate(size, 1 << random.nextInt(13));
          for (int index = size - 1; index >= 0; index -= 512) block.putByte(index, (byte) 1);
          blocks.add(block);
          if (round > 0 && i % 10 == 0)
            assertThat(Resident.bytes() - before).isLessThanOrEqualTo(allocator.stats().held());
        }
        while (blocks.size() > 60) blocks.remove(random.nextInt(blocks.size())).close();
        allocator.trim();
      }
      blocks.forEach(Block::close);
    }
  }

  @Test
  void residentMemoryStaysWithinTheLimit() {
    long before = Resident.bytes();
    long most = 0;
    try (Allocator allocator = Allocator.builder().limit(256 * MIB).giveBackAfter(null).build();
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
