package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HandlesTest {
  private static final int MIB = 1 << 20;

  @ParameterizedTest
  @ValueSource(ints = {0, 40, 5000, 100_000})
  void aHandleHasBoundsAndEndsWhenFreed(int size) {
    try (Allocator allocator = Allocator.builder().build()) {
      Handles handles = allocator.handles();
      long handle = handles.allocate(size);
      assertThat(handles.size(handle)).isEqualTo(size);
      for (long index : new long[] {-1, size - 7, 1L << 32, Long.MAX_VALUE, Long.MIN_VALUE})
        assertThatThrownBy(() -> handles.getLong(handle, index))
            .hasMessage("8 bytes at index " + index + " do not lie in a block of " + size);
      CompletableFuture.runAsync(() -> handles.free(handle)).join();
      assertRefused(handles, handle);
      handles.free(0);
    }
  }

  private static void assertRefused(Handles handles, long handle) {
    assertThat(handles.isLive(handle)).isFalse();
    List<LongConsumer> uses =
        List.of(
            handles::free,
            handles::size,
            handles::relocate,
            h -> handles.putByte(h, 0, (byte) 1),
            h -> handles.reallocate(h, 9));
    for (LongConsumer use : uses)
      assertThatThrownBy(() -> use.accept(handle))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("is not a live handle");
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 5000, 100_000})
  void aStaleHandleStaysRefusedWhileItsMemoryIsReused(int size) {
    try (Allocator allocator = Allocator.builder().build()) {
      Handles handles = allocator.handles();
      long stale = handles.allocate(size);
      var addresses = new java.util.HashSet<>(List.of(handles.address(stale)));
      handles.free(stale);
      for (int i = 0; i < 65_535; i++) {
        long handle = handles.allocate(size);
        addresses.add(handles.address(handle));
        if (handles.isLive(stale)) throw new AssertionError("live again at " + i);
        handles.free(handle);
        // Its slab and region go, and come back.
        if (i % 100 == 0) allocator.trim();
      }
      assertThat(addresses).hasSizeLessThan(20);
    }
  }

  @Test
  void madeUpAndForeignHandlesReachOnlyLiveBlocks() {
    Allocator allocator = Allocator.builder().build();
    Handles handles = allocator.handles();
    SplittableRandom random = new SplittableRandom(1);
    long[] live =
        random.ints(3000, 0, 18).mapToLong(bits -> handles.allocate(1 << bits)).sorted().toArray();
    for (int i = 0; i < 500_000; i++) {
      long near = live[random.nextInt(live.length)];
      long guess =
          i % 3 == 0
              ? random.nextLong()
              : i % 3 == 1 ? near ^ 1L << random.nextInt(64) : near + random.nextInt(-2000, 2000);
      if (handles.isLive(guess) != Arrays.binarySearch(live, guess) >= 0)
        throw new AssertionError(Long.toHexString(guess));
    }
    try (Allocator other = Allocator.builder().build()) {
      assertRefused(other.handles(), live[0]);
    }
    assertThat(handles.isLive(0)).isFalse();
    assertThatThrownBy(allocator::close).hasMessageStartingWith("leaked 3000 blocks");
    assertThatThrownBy(() -> handles.getByte(live[0], 0)).hasMessage("the allocator is closed");
  }

  @Test
  void smallValuesTakeLittleAndMakeNoGarbage() {
    var threads =
        (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
    long[] live = new long[1_000_000];
    try (Allocator allocator = Allocator.builder().build()) {
      Handles handles = allocator.handles();
      allocator.sampleEvery(0);
      handles.free(handles.allocate(40));
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < live.length; i++) live[i] = handles.allocate(40);
      assertThat(allocator.stats().held()).isLessThanOrEqualTo(64L * live.length);
      for (long handle : live) handles.free(handle);
      assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(2L * live.length);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 700, 3000})
  void relocatingSurvivorsEmptiesAFullAllocatorsPages(int size) {
    try (Allocator allocator = Allocator.builder().limit(32 * MIB).build()) {
      Handles handles = allocator.handles();
      List<Long> all = new ArrayList<>();
      for (long handle; (handle = handles.tryAllocate(size)) != 0; ) all.add(handle);
      java.util.Collections.shuffle(all, new java.util.Random(1));
      long[] survivors = all.stream().limit(all.size() / 10).mapToLong(Long::longValue).toArray();
      for (int i = 0; i < survivors.length; i++) {
        handles.putLong(survivors[i], size - 8, i);
        if (i < 100) assertThat(handles.relocate(survivors[i])).isEqualTo(all.get(i));
      }
      all.stream().skip(survivors.length).forEach(handles::free);
      assertThat(allocator.stranded()).isGreaterThan(20L * MIB);

      Arrays.setAll(survivors, i -> handles.relocate(survivors[i]));
      allocator.trim();
      assertThat(allocator.stats().held()).isLessThan(8 * MIB);
      assertThat(allocator.stranded()).isLessThan(4 * MIB);
      for (int i = 0; i < survivors.length; i++) {
        if (handles.getLong(survivors[i], size - 8) != i) throw new AssertionError("lost " + i);
        handles.free(survivors[i]);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"40, 65535", "40, 15000", "4000, 65535", "4000, 60000", "4000, 15000"})
  void aStaleHandleStaysRefusedThoughItsNeighbourWasBusy(int size, int neighbours) {
    try (Allocator allocator = Allocator.builder().giveBackAfter(null).build()) {
      Handles handles = allocator.handles();
      long stale = handles.allocate(size);
      for (int i = 0; i < neighbours; i++) handles.free(handles.allocate(size));
      handles.free(stale);
      allocator.trim();
      for (int i = 0; i < 50_000; i++) {
        long handle = handles.allocate(size);
        if (handles.isLive(stale)) throw new AssertionError("live again at " + i);
        handles.free(handle);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2000, 4000})
  void mediumBlocksRelocateAfterLargeOnesHaveTakenTheirFreePages(int size) {
    try (Allocator allocator = Allocator.builder().limit(64 * MIB).giveBackAfter(null).build()) {
      Handles handles = allocator.handles();
      List<Long> all = new ArrayList<>();
      for (long handle; (handle = handles.tryAllocate(size)) != 0; ) all.add(handle);
      SplittableRandom random = new SplittableRandom(1);
      List<Long> kept = new ArrayList<>();
      for (long handle : all) {
        if (random.nextInt(10) == 0) kept.add(handle);
        else handles.free(handle);
      }
      for (long handle; (handle = handles.tryAllocate(MIB)) != 0; ) kept.add(handle);
      for (long handle; (handle = handles.tryAllocate(70_000)) != 0; ) kept.add(handle);
      long stranded = allocator.stranded();
      kept.replaceAll(handles::relocate);
      allocator.trim();
      assertThat(allocator.stranded()).isLessThan(stranded / 4);
      kept.forEach(handles::free);
    }
  }
}
