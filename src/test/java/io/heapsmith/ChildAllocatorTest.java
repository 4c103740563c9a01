package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Budgets within budgets, and what happens at their limits. */
class ChildAllocatorTest {
  private static final int MIB = 1 << 20;

  private final Allocator root = Allocator.builder().name("server").limit(16 * MIB).build();

  @AfterEach
  void nothingLeaks() {
    root.close();
  }

  @Test
  void bytesCountAgainstEveryAncestorAndARefusalNamesTheFullOne() {
    Allocator tenant = root.child("tenant", 8 * MIB);
    Allocator query = tenant.child("query", 6 * MIB);
    try (Block first = query.allocate(4 * MIB)) {
      assertRefusedBy(query, 3 * MIB, "query");
      try (Block second = tenant.allocate(3 * MIB)) {
        assertRefusedBy(query, 2 * MIB, "tenant");
      }
      try (Block second = root.allocate(11 * MIB)) {
        assertRefusedBy(query, 2 * MIB, "server");
        assertThat(List.of(query, tenant, root))
            .map(one -> one.stats().requested() / MIB)
            .containsExactly(4L, 4L, 15L);
      }
    }
    assertThat(root.stats().failures()).isEqualTo(3);
    assertThat(query.child("greedy", Long.MAX_VALUE).maxBlockSize()).isEqualTo(6 * MIB);
    query.allocate(query.maxBlockSize()).close();
  }

  private static void assertRefusedBy(Allocator asked, long size, String full) {
    assertThatThrownBy(() -> asked.allocate(size))
        .isInstanceOfSatisfying(
            AllocationFailedException.class, e -> assertThat(e.allocator()).isEqualTo(full))
        .hasMessageContaining("limit of \"" + full + "\" is in use");
  }

  @Test
  void closingAChildEndsItsBlocksAndGivesItsMemoryToTheParent() {
    Allocator child = root.child("query-7", 16 * MIB);
    Block block = child.allocate(100);
    long handle = child.handles().allocate(12 * MIB);
    assertThatThrownBy(child::close)
        .isInstanceOf(LeakException.class)
        .hasMessageStartingWith("leaked 2 blocks of 12583012 bytes in all from \"query-7\"");
    assertThat(block.isOpen() || child.handles().isLive(handle)).isFalse();
    assertThat(child.stats().held() + root.stats().liveBlocks()).isZero();
    block.close();
    root.allocate(16 * MIB).close();
  }

  @Test
  void closingAParentClosesItsChildren() {
    Allocator grandchild = root.child("a", MIB).child("b", MIB);
    Block block = grandchild.allocate(10);
    root.allocate(5);
    assertThatThrownBy(root::close)
        .hasMessageContainingAll("leaked 2 blocks of 15 bytes", "1 block of 10 bytes from \"b\"");
    assertThat(block.isOpen()).isFalse();
    assertThat(root.stats().held()).isZero();
    assertThatThrownBy(() -> grandchild.child("c", MIB)).hasMessage("the allocator is closed");
  }

  @Test
  void whatAnIdleChildHasCachedServesAnother() {
    Allocator idle = root.child("idle", 16 * MIB);
    for (int size = 16; size < 60_000; size += size / 8) idle.allocate(size).close();
    assertThat(idle.stats().cached()).isPositive();
    root.child("busy", 16 * MIB).allocate(16 * MIB).close();
  }

  @Test
  void aListenerFreesUntilTheRequestFitsWithNoLockHeld() {
    Deque<Block> evictable = new ArrayDeque<>();
    try (Block grown = root.allocate(MIB)) {
      for (Block block; (block = root.tryAllocate(1000)) != null; ) evictable.add(block);
      root.onPressure(
          size -> {
            assertThat(Thread.holdsLock(grown)).isFalse();
            if (evictable.size() % 500 == 0) CompletableFuture.runAsync(root::trim).join();
            evictable.remove().close();
            return true;
          });
      grown.resize(3 * MIB);
      root.child("child", 8 * MIB).allocate(MIB).close();
      int left = evictable.size();
      assertThat(root.tryAllocate(17 * MIB)).isNull();
      assertThat(evictable).hasSize(left).hasSizeGreaterThan(8000);
    }
    evictable.forEach(Block::close);
  }

  @Test
  void aListenerThatFreesNothingOrAllocatesDoesNotLoop() {
    AtomicInteger calls = new AtomicInteger();
    root.onPressure(size -> calls.incrementAndGet() > 0 && root.tryAllocate(size) == null);
    try (Block block = root.allocate(10 * MIB)) {
      assertThat(root.tryAllocate(10 * MIB)).isNull();
    }
    assertThat(calls.get()).isBetween(1, 32);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aChildThatClosesInMidCallWritesNothingIntoItsSibling(boolean resizing) throws Exception {
    for (int round = 1; round <= 60; round++) {
      Allocator cancelled = root.child("cancelled", 8 * MIB);
      CountDownLatch busy = new CountDownLatch(3);
      CompletableFuture<Void> work =
          CompletableFuture.runAsync(
              () -> {
                while (true) {
                  try (Block block = cancelled.allocateZeroed(resizing ? MIB : 4 * MIB);
                      Block neighbour = cancelled.allocate(MIB)) {
                    if (resizing) block.resize(2 * MIB);
                  }
                  busy.countDown();
                }
              });
      assertThat(busy.await(30, TimeUnit.SECONDS)).isTrue();
      Throwable leak = catchThrowable(cancelled::close);
      if (leak != null) assertThat(leak).isInstanceOf(LeakException.class);
      try (Allocator sibling = root.child("sibling", 16 * MIB)) {
        List<Block> blocks = Stream.generate(() -> sibling.allocate(MIB)).limit(8).toList();
        for (Block block : blocks) block.putLong(MIB - 8, round);
        assertThatThrownBy(work::join).hasCauseInstanceOf(IllegalStateException.class);
        List<Long> found = blocks.stream().map(block -> block.getLong(MIB - 8)).toList();
        blocks.forEach(Block::close);
        assertThat(found).containsOnly((long) round);
      }
    }
  }

  @Test
  void aRequestThatTheParentRefusesIsNotTheChildsPeak() {
    try (Block taken = root.allocate(15 * MIB);
        Allocator child = root.child("query", 8 * MIB)) {
      assertThat(child.headroom()).isEqualTo(MIB);
      assertThat(child.tryAllocate(4 * MIB)).isNull();
      assertThat(List.of(child.stats().peak(), child.stats().mappings())).containsOnly(0L);
    }
  }

  @Test
  void whatDebugModeHoldsBackYieldsToTheWholeTree() {
    try (Allocator parent = Allocator.builder().limit(4 * MIB).debug(true).build();
        Allocator child = parent.child("query", 4 * MIB)) {
      child.allocate(3 * MIB).close();
      parent.allocate(2 * MIB).close();
      try (Block block = child.allocate(3 * MIB)) {
        assertThat(block.size()).isEqualTo(3 * MIB);
      }
    }
  }

  @Test
  void debugModeDoesNotHoldBackALargeOldCopy() {
    try (Allocator allocator = Allocator.builder().debug(true).build();
        Block block = allocator.allocate(8 * MIB).resize(16)) {
      assertThat(allocator.stats().cached()).isLessThan(4 * MIB);
    }
  }
}
