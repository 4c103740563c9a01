package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AllocatorTest {
  @ParameterizedTest
  @MethodSource("io.heapsmith.HeapContractTest#subjects")
  void churnKeepsContentsAndAccounts(Algorithm algorithm, Backend backend) {
    try (Allocator allocator =
        Allocator.builder().algorithm(algorithm).backend(backend).limit(4 << 20).build()) {
      try (Churn churn = new Churn(allocator, 1, 250, 19)) {
        churn.run(3000);
        allocator.trim();
        churn.run(3000);
        AllocatorStats stats = allocator.stats();
        assertThat(stats.requested()).isEqualTo(churn.requested());
        assertThat(stats.failures()).isPositive();
        assertThat(stats.peak()).isBetween(3L << 20, 4L << 20);
        assertThat(stats.backend()).isEqualTo(backend);
      }
      allocator.trim();
      assertThat(allocator.stats().held()).isZero();
      allocator.allocate(4 << 20).close();
    }
  }

  @Test
  void theDefaultIsSlabThroughJna() {
    try (Allocator allocator = Allocator.builder().build()) {
      assertThat(allocator.stats())
          .isEqualTo(
              new AllocatorStats(0, 0, 0, 0, 0, Long.MAX_VALUE, 0, 0, Algorithm.SLAB, Backend.JNA));
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {Long.MAX_VALUE, Long.MAX_VALUE - 4095, (1L << 62) + 8})
  void hugeSizesNeverWrapRound(long size) {
    try (Allocator allocator = Allocator.builder().build()) {
      assertThat(allocator.tryAllocate(size)).isNull();
      assertThatThrownBy(() -> allocator.allocate(size, 64))
          .isInstanceOf(AllocationFailedException.class)
          .hasMessageContaining("a block holds at most");
      assertThatThrownBy(() -> allocator.allocate(-size))
          .isInstanceOf(IllegalArgumentException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {Allocator.MAX_BLOCK_SIZE, (1L << 31) - 1, (1L << 32) + 8, 1L << 40})
  void aBlockMayBeAsLargeAsTheLimit(long size) {
    try (Allocator allocator = Allocator.builder().limit((size + 65535) & -65536).build();
        Block block = allocator.allocateZeroed(size)) {
      assertThat(block.size()).isEqualTo(size);
      for (long index : new long[] {0, size / 2, size - 8}) {
        assertThat(block.getLong(index)).isZero();
        block.putLong(index, index + 1);
        assertThat(block.asByteBuffer(index, 8).getLong(0)).isEqualTo(index + 1);
      }
      assertThat(block.asByteBuffer(size - (3 << 29), 3 << 29).getLong((3 << 29) - 8))
          .isEqualTo(size - 7);
      assertThatThrownBy(() -> block.getLong(size - 7))
          .isInstanceOf(IndexOutOfBoundsException.class);
      if (size > Integer.MAX_VALUE)
        assertThatThrownBy(block::asByteBuffer).hasMessageContaining("asByteBuffer(index, length)");
    }
  }

  @Test
  void atTheLimitItSaysWhatIsInUse() {
    try (Allocator allocator = Allocator.builder().limit(256 << 20).build();
        Block large = allocator.allocate(250 << 20)) {
      assertThatThrownBy(() -> allocator.allocate(8 << 20))
          .isInstanceOf(AllocationFailedException.class)
          .hasMessageStartingWith(
              "cannot allocate 8 MiB: 250 MiB of the 256 MiB limit is in use (250 MiB in 1 block); close blocks or raise limit()");
      assertThat(allocator.tryAllocate(8 << 20)).isNull();
      assertThat(allocator.stats().failures()).isEqualTo(2);
      allocator.allocate(100).close();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {64 << 10, 1_000_000, 16 << 20})
  void atTheLimitCachesAreDrainedFirst(int limit) {
    try (Allocator allocator = Allocator.builder().limit(limit).build()) {
      List<Block> small =
          Stream.generate(() -> allocator.tryAllocate(96)).takeWhile(Objects::nonNull).toList();
      assertThat(allocator.stats().requested()).isGreaterThan(limit * 3L / 4);
      small.forEach(Block::close);
      assertThat(allocator.stats().cached()).isPositive();
      allocator.allocate(limit & -65536).close();
    }
  }

  @Test
  void closingReportsALeakAndEndsEveryBlock() {
    Allocator allocator = Allocator.builder().build();
    Block small = allocator.allocate(100);
    Block large = allocator.allocate(5 << 20);
    assertThatThrownBy(allocator::close)
        .isInstanceOf(LeakException.class)
        .hasMessageStartingWith("leaked 2 blocks of 5242980 bytes in all");
    assertThat(allocator.stats().held()).isZero();
    for (Block block : List.of(small, large)) {
      assertThatThrownBy(() -> block.getByte(0)).hasMessage("the block's allocator is closed");
      block.close();
    }
    assertThatThrownBy(() -> allocator.allocate(100)).hasMessage("the allocator is closed");
    allocator.trim();
    allocator.close();
  }

  @Test
  void trackingNamesWhereALeakWasAllocated() {
    Allocator allocator = Allocator.builder().trackLeaks(true).build();
    allocator.allocate(1).close();
    for (int i = 0; i < 3; i++) forget(allocator);
    assertThatThrownBy(allocator::close)
        .hasMessageContaining(
            "300 bytes in 3 blocks, allocated\n    at io.heapsmith.AllocatorTest.forget(");
  }

  private static void forget(Allocator allocator) {
    allocator.allocate(10).resize(100);
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 20})
  void debugModeReportsAnOverrun(int index) {
    try (Allocator allocator = Allocator.builder().debug(true).build()) {
      Block block = allocator.allocate(20);
      new com.sun.jna.Pointer(block.address()).setByte(index, (byte) 1);
      assertThatThrownBy(block::close)
          .isInstanceOf(HeapDamagedException.class)
          .hasMessage("overrun at index " + index + " of a block of 20 bytes")
          .hasStackTraceContaining("allocated here");
    }
  }

  @Test
  void debugModePoisonsAndReportsAWriteAfterFree() {
    Allocator allocator = Allocator.builder().debug(true).build();
    try (Churn churn = new Churn(allocator, 2, 100, 21)) {
      churn.run(500);
    }
    Block block = allocator.allocate(20);
    ByteBuffer view = block.asByteBuffer();
    block.close();
    assertThat(view.get(5)).isEqualTo((byte) 0xDD);
    view.put(5, (byte) 1);
    forget(allocator);
    assertThatThrownBy(allocator::close)
        .isInstanceOf(HeapDamagedException.class)
        .hasMessage("write after free at index 5 of a block of 20 bytes")
        .hasStackTraceContaining("leaked 1 block");
    assertThat(allocator.stats().held()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 100_000, 5 << 20})
  void aViewOutlivesItsAllocatorHarmlessly(int size) {
    ByteBuffer view;
    try (Allocator allocator = Allocator.builder().build();
        Block block = allocator.allocate(size)) {
      view = block.asByteBuffer();
    }
    System.gc();
    assertThat(view.put(size - 1, (byte) 7).get(size - 1)).isEqualTo((byte) 7);
  }

  @Test
  void itRecordsItsCallsAsATrace(@TempDir Path folder) throws IOException {
    try (Allocator allocator =
            Allocator.builder().limit(1 << 20).record(folder.resolve("app.rep")).build();
        Block first = allocator.allocate(10)) {
      Block second = allocator.allocate(20, 64).resize(500);
      assertThat(allocator.tryAllocate(2 << 20)).isNull();
      second.close();
      second.close();
    }
    assertThat(folder.resolve("app.rep"))
        .hasContent("1\n2\n5\n510\na 0 10\na 1 20\nr 1 500\nf 1\nf 0\n");
    assertThatThrownBy(() -> Allocator.builder().record(folder).build())
        .hasMessageStartingWith("cannot record to " + folder);
  }

  @Test
  void steadyStateMakesNoGarbageButTheBlock() {
    var threads =
        (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
    SplittableRandom random = new SplittableRandom(3);
    Block[] live = new Block[4096];
    int calls = 500_000;
    try (Allocator allocator = Allocator.builder().build()) {
      allocator.sampleEvery(0);
      Arrays.setAll(live, slot -> allocator.allocate(16));
      long garbage = 0;
      for (int pass = 0; pass < 2; pass++) {
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int call = 0; call < calls; call++) {
          live[call % live.length].close();
          live[call % live.length] = allocator.allocate(random.nextInt(16, 1025));
        }
        garbage = threads.getCurrentThreadAllocatedBytes() - before;
      }
      Stream.of(live).forEach(Block::close);
      // A Block is 40 bytes, or 48 on a Java heap too large for compressed references.
      assertThat(garbage / calls)
          .isLessThanOrEqualTo(Runtime.getRuntime().maxMemory() < 31L << 30 ? 40 : 48);
    }
  }
}
