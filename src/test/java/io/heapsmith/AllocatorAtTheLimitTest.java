package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A full allocator, whose listener evicts. */
class AllocatorAtTheLimitTest {
  private static final int MIB = 1 << 20;
  private static final int LARGE = 128 << 10;
  private final Allocator root = Allocator.builder().limit(16 * MIB).build();
  private final Queue<Block> evictable = new ConcurrentLinkedQueue<>();

  @AfterEach
  void nothingLeaks() {
    evictable.forEach(Block::close);
    root.close();
  }

  private void fill(Allocator allocator, int size) {
    for (Block block; (block = allocator.tryAllocate(size)) != null; ) evictable.add(block);
  }

  /** Quiet threads share caches by their ids, so some thief uses the same one as the requester. */
  @ParameterizedTest
  @ValueSource(ints = {1, 64})
  void aRequestOutlastsOtherThreadsThatTakeWhatItsListenerFrees(int idsApart) {
    fill(root, LARGE);
    AtomicInteger answers = new AtomicInteger();
    long requester = Thread.currentThread().getId();
    ExecutorService thief =
        Executors.newSingleThreadExecutor(
            job -> {
              Thread thread = new Thread(job);
              while ((thread.getId() - requester - idsApart) % 64 != 0) thread = new Thread(job);
              return thread;
            });
    root.onPressure(
        size -> {
          evictable.remove().close();
          if (answers.incrementAndGet() < 200)
            evictable.add(CompletableFuture.supplyAsync(() -> root.allocate(LARGE), thief).join());
          return true;
        });
    try {
      evictable.add(root.allocate(LARGE));
      assertThat(answers).hasValue(200);
    } finally {
      thief.shutdown();
    }
  }

  @Test
  void aListenerThatFreesOnlyWhatItAllocatesIsGivenUpOn() {
    AtomicInteger answers = new AtomicInteger();
    evictable.add(root.allocate(10 * MIB));
    root.onPressure(
        size -> {
          for (int i = 0; i < 1000; i++) root.allocate(100).close();
          return answers.incrementAndGet() < 1000;
        });
    assertThat(root.tryAllocate(10 * MIB)).isNull();
    assertThat(answers.get()).isBetween(1, 48);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 16})
  void aCacheThatEvictsFromItsListenerIsNeverRefusedAndStaysFull(int threads) {
    root.onPressure(
        size -> {
          Block oldest = evictable.poll();
          if (oldest != null) oldest.close();
          return oldest != null;
        });
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    List<CompletableFuture<Void>> work = new ArrayList<>();
    for (int seed = 0; seed < threads; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Runnable puts =
          () -> {
            for (int i = 0; i < 48_000 / threads; i++)
              evictable.add(root.allocate(random.nextInt(12_000)));
          };
      work.add(CompletableFuture.runAsync(puts, pool));
    }
    pool.shutdown();
    work.forEach(CompletableFuture::join);
    assertThat(root.stats().peak()).isLessThanOrEqualTo(16 * MIB);
    assertThat(root.stats().requested()).isGreaterThan(8 * MIB);
  }

  @Test
  void figuresAndEvictionsAreRightAmongThousandsOfChildren() {
    int children = 2000;
    Deque<Allocator> quiet = new ArrayDeque<>();
    List<Block> kept = new ArrayList<>();
    while (quiet.size() < children) {
      quiet.add(root.child("quiet", MIB));
      kept.add(quiet.getLast().allocate(100));
    }
    assertThat(root.stats().liveBlocks()).isEqualTo(children);
    assertThat(root.headroom()).isEqualTo(16 * MIB - 100L * children);
    assertThat(quiet.getFirst().headroom()).isEqualTo(MIB - 100);

    Allocator busy = root.child("busy", 1L << 40);
    fill(busy, 1000);
    assertThat(quiet.getFirst().headroom()).isEqualTo(MIB - 100);
    assertThat(busy.headroom()).isEqualTo(16 * MIB - 100L * children - 1000L * evictable.size());
    root.onPressure(
        size -> {
          evictable.remove().close();
          return true;
        });
    kept.add(busy.allocate(MIB));
    assertThat(root.stats().liveBlocks()).isEqualTo(kept.size() + evictable.size());
    kept.forEach(Block::close);
  }
}
