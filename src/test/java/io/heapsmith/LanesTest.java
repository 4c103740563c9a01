package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each busy thread takes its slots from a lane of slabs, which it does not own. */
class LanesTest {
  private static final int MIB = 1 << 20;

  /** Runs on a new thread, once that has made enough calls to get a cache and a lane. */
  private static <T> T whenBusy(Allocator allocator, Callable<T> work) throws Exception {
    FutureTask<T> task =
        new FutureTask<>(
            () -> {
              for (int i = 0; i < 1000; i++) allocator.allocate(16).close();
              return work.call();
            });
    new Thread(task).start();
    return task.get();
  }

  private static List<Block> take(Allocator allocator, int most, int size) {
    List<Block> blocks = new ArrayList<>();
    for (Block block; blocks.size() < most && (block = allocator.tryAllocate(size)) != null; )
      blocks.add(block);
    return blocks;
  }

  private static Set<Long> pagesOf(List<Block> blocks) {
    return blocks.stream().map(block -> block.address() >> 12).collect(Collectors.toSet());
  }

  @Test
  void busyThreadsShareNoSlab() throws Exception {
    try (Allocator allocator = Allocator.builder().giveBackAfter(null).build()) {
      List<Block> first = whenBusy(allocator, () -> take(allocator, 10, 48));
      List<Block> second = whenBusy(allocator, () -> take(allocator, 10, 48));
      assertThat(pagesOf(first)).doesNotContainAnyElementsOf(pagesOf(second));
      first.forEach(Block::close);
      second.forEach(Block::close);
    }
  }

  @Test
  void roomInOneLaneServesAnother() throws Exception {
    try (Allocator allocator = Allocator.builder().giveBackAfter(null).build()) {
      List<Block> first = whenBusy(allocator, () -> take(allocator, 40_000, 256));
      for (int i = 0; i < first.size(); i += 2) first.get(i).close();
      long held = allocator.stats().held();
      List<Block> second = whenBusy(allocator, () -> take(allocator, 12_000, 256));
      assertThat(allocator.stats().held() - held).isLessThan(64 << 10);
      first.forEach(Block::close);
      second.forEach(Block::close);
    }
  }

  @Test
  void atTheLimitEveryFreeSlotIsFound() throws Exception {
    try (Allocator allocator = Allocator.builder().limit(32 * MIB).giveBackAfter(null).build()) {
      Block keepsAnotherSlab = allocator.allocate(16);
      List<Block> first = whenBusy(allocator, () -> take(allocator, Integer.MAX_VALUE, 1024));
      for (int i = 0; i < 50; i++) first.get(1000 + 100 * i).close();
      List<Block> second = whenBusy(allocator, () -> take(allocator, 50, 1024));
      assertThat(second).hasSize(50);
      first.forEach(Block::close);
      second.forEach(Block::close);
      keepsAnotherSlab.close();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"JNA", "JAVA"})
  void slotsOfManyLanesAllFindTheirWayBack(Backend backend) throws Exception {
    try (Allocator allocator = Allocator.builder().backend(backend).giveBackAfter(null).build()) {
      Random random = new Random(1);
      List<Block> live = new ArrayList<>();
      for (int thread = 0; thread < 20; thread++) {
        whenBusy(
            allocator,
            () -> {
              for (int i = 0; i < 3000; i++) {
                Block block = allocator.allocate(8 + random.nextInt(16 << random.nextInt(6)));
                block.putLong(0, System.identityHashCode(block));
                live.add(block);
              }
              Collections.shuffle(live, random);
              for (int i = 0; i < 200; i++) live.get(i).relocate();
              while (live.size() > 2000) closeIfIntact(live.remove(live.size() - 1));
              return null;
            });
      }
      live.forEach(LanesTest::closeIfIntact);
      allocator.trim();
      assertThat(allocator.stats().held()).isZero();
    }
  }

  private static void closeIfIntact(Block block) {
    assertThat(block.getLong(0)).isEqualTo(System.identityHashCode(block));
    block.close();
  }
}
