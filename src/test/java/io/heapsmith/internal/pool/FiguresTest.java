package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Fields.field;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What reading the figures costs, shown by what it touches and not by a clock. */
class FiguresTest {
  @Test
  void theyAreReadWhileAThreadIsInTheMidstOfACall() throws Exception {
    try (Allocator allocator = Allocator.builder().giveBackAfter(null).build();
        Block block = allocator.allocate(100)) {
      for (int i = 0; i < 5000; i++) allocator.allocate(100).close();
      Tree tree = (Tree) field(allocator, "pool", "tree");
      Cache cache = ((Seats) field(allocator, "pool", "store", "seats")).current();
      assertThat(cache.enter() == Gate.OPEN).isTrue();
      try {
        synchronized (cache) {
          synchronized (tree.pages) {
            synchronized (tree.regions.core) {
              CompletableFuture<List<Long>> figures =
                  CompletableFuture.supplyAsync(
                      () -> List.of(allocator.stats().requested(), allocator.headroom()));
              assertThat(figures.get(60, SECONDS))
                  .containsExactly(block.size(), Long.MAX_VALUE - block.size());
            }
          }
        }
        assertThat(cache.enter() == Gate.OPEN).as("the gate is still open").isTrue();
      } finally {
        cache.exit();
      }
    }
  }

  @Test
  void theCachesThatTheyVisitDoNotGrowWithTheChildren() throws Exception {
    try (Allocator root = Allocator.builder().giveBackAfter(null).build()) {
      List<Block> blocks = new ArrayList<>();
      while (blocks.size() < 5000) blocks.add(root.child("quiet", 1 << 20).allocate(100));
      assertThat((Cache[]) field(root, "pool", "tree", "caches", "listed")).isEmpty();

      while (blocks.size() < 7000) {
        Allocator busy = root.child("busy", 1 << 20);
        for (int i = 0; i < 50; i++) busy.allocate(100).close();
        blocks.add(busy.allocate(100));
      }
      assertThat((Cache[]) field(root, "pool", "tree", "caches", "listed")).hasSizeBetween(1, 512);
      assertThat(root.stats().requested()).isEqualTo(100L * blocks.size());
      blocks.forEach(Block::close);
    }
  }
}
