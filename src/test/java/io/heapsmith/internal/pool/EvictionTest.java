package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Fields.field;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** What living at the limit costs, shown by what it touches and not by a clock. */
class EvictionTest {
  @Test
  void aListenersFreesTakeTheShortcut() throws Exception {
    try (Allocator allocator = Allocator.builder().limit(64 << 20).giveBackAfter(null).build()) {
      Seats seats = (Seats) field(allocator, "pool", "store", "seats");
      Queue<Block> values = new ArrayDeque<>();
      int[] answers = new int[2];
      allocator.onPressure(
          size -> {
            answers[seats.current().isOpen() ? 1 : 0]++;
            values.remove().close();
            return true;
          });
      Random random = new Random(1);
      for (int i = 0; i < 300_000; i++) values.add(allocator.allocate(random.nextInt(12_000)));
      assertThat(answers[1]).as("with the gate open").isGreaterThan(4 * answers[0]);
      assertThat(allocator.stats().requested()).isGreaterThan(48 << 20);
      values.forEach(Block::close);
    }
  }

  @Test
  void anyNumberOfThreadsMayBeInAListenerButEachOnlyOnce() throws Exception {
    int threads = 20;
    CountDownLatch allInside = new CountDownLatch(threads);
    AtomicInteger calls = new AtomicInteger();
    AtomicReference<Pressure> pressure = new AtomicReference<>();
    pressure.set(
        new Pressure(
            size -> {
              calls.incrementAndGet();
              allInside.countDown();
              try {
                return allInside.await(60, SECONDS) && !pressure.get().relieve(size);
              } catch (InterruptedException e) {
                throw new AssertionError(e);
              }
            }));
    List<FutureTask<Boolean>> tasks = new ArrayList<>();
    for (int i = 0; i < threads; i++) {
      tasks.add(new FutureTask<>(() -> pressure.get().relieve(1) && pressure.get().relieve(2)));
      new Thread(tasks.get(i)).start();
    }
    for (FutureTask<Boolean> task : tasks) assertThat(task.get()).isTrue();
    assertThat(calls).hasValue(2 * threads);
  }
}
