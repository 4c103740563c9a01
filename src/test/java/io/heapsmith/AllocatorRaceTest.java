package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(300)
class AllocatorRaceTest {
  private static final int TRIALS = 20_000;

  @ParameterizedTest
  @ValueSource(ints = {64, 100_000, 2 << 20})
  void twoClosesFreeABlockOnce(int size) {
    try (Allocator allocator = Allocator.builder().build()) {
      assertThat(
              Race.outcomes(
                  TRIALS,
                  () -> allocator.allocate(size),
                  Block::close,
                  Block::close,
                  block -> owners(allocator, size)))
          .containsExactly("0 open, one owner each");
    }
  }

  @Test
  void aResizeAndACloseLeaveNothingOpen() {
    try (Allocator allocator = Allocator.builder().build()) {
      assertThat(
              Race.outcomes(
                  TRIALS,
                  () -> allocator.allocate(64),
                  Block::close,
                  block -> unlessClosed(() -> block.resize(500)),
                  block -> owners(allocator, 64) + "; " + owners(allocator, 500)))
          .containsExactly("0 open, one owner each; 0 open, one owner each");
      assertThat(allocator.stats().requested()).isZero();
    }
  }

  @Test
  void twoResizesLeaveOneBlock() {
    try (Allocator allocator = Allocator.builder().build()) {
      assertThat(
              Race.outcomes(
                  TRIALS,
                  () -> allocator.allocate(64),
                  block -> block.resize(500),
                  block -> block.resize(5000),
                  block -> {
                    String sizes = block.size() + " of " + allocator.stats().requested();
                    block.close();
                    return sizes;
                  }))
          .isSubsetOf("500 of 500", "5000 of 5000");
    }
  }

  private static String owners(Allocator allocator, int size) {
    long open = allocator.stats().liveBlocks();
    try (Block one = allocator.allocate(size);
        Block two = allocator.allocate(size)) {
      return open + " open, " + (one.address() == two.address() ? "two owners" : "one owner each");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void closingAnAllocatorInUseGivesExceptionsAtWorst(boolean debug) {
    Consumer<Allocator> use =
        allocator ->
            unlessClosed(
                () -> {
                  for (int size : new int[] {64, 100_000, 2 << 20}) {
                    try (Block block = allocator.allocate(size)) {
                      block.resize(size + 5000).putLong(size, 1);
                    }
                  }
                });
    Consumer<Allocator> close =
        allocator -> {
          LockSupport.parkNanos(allocator.hashCode() % 100_000);
          try {
            allocator.close();
          } catch (LeakException e) {
            assertThat(e.blocks()).isBetween(1L, 2L);
          }
        };
    assertThat(
            Race.outcomes(
                debug ? 200 : 2000,
                () -> Allocator.builder().debug(debug).build(),
                close,
                use,
                allocator -> allocator.stats().held() + " held"))
        .containsExactly("0 held");
  }

  private static void unlessClosed(Runnable action) {
    try {
      action.run();
    } catch (IllegalStateException e) {
      assertThat(e).hasMessageEndingWith("is closed");
    }
  }

  @Test
  void threadsNeverShareABlockOrPassTheLimit() throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    try (Allocator allocator = Allocator.builder().limit(16 << 20).build()) {
      List<Callable<Object>> work =
          IntStream.range(0, 8)
              .mapToObj(
                  seed ->
                      Executors.callable(
                          () -> {
                            try (Churn churn = new Churn(allocator, seed, 250, 18)) {
                              for (int round = 0; round < 10; round++) {
                                churn.run(2000);
                                allocator.trim();
                              }
                            }
                          }))
              .toList();
      for (Future<Object> done : threads.invokeAll(work)) done.get();
      assertThat(allocator.stats().peak()).isLessThanOrEqualTo(16 << 20);
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void theHarnessCatchesAnUnguardedClose() {
    assumeTrue(Runtime.getRuntime().availableProcessors() > 1);
    Consumer<AtomicInteger> checkThenAct =
        closes -> {
          if (closes.get() == 0) closes.incrementAndGet();
        };
    assertThat(
            IntStream.range(0, 200)
                .anyMatch(
                    attempt ->
                        Race.outcomes(
                                TRIALS,
                                AtomicInteger::new,
                                checkThenAct,
                                checkThenAct,
                                String::valueOf)
                            .contains("2")))
        .isTrue();
  }
}
