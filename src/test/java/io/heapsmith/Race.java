package io.heapsmith;

import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Runs two actions against each other on fresh state, many times, as jcstress does. The threads
 * meet before each trial, and one then waits a varying moment, so that the actions slide past each
 * other.
 */
final class Race {
  private Race() {}

  /** Returns every outcome that {@code judge} saw after a trial. */
  static <S> Set<String> outcomes(
      int trials,
      Supplier<S> fresh,
      Consumer<S> first,
      Consumer<S> second,
      Function<S, String> judge) {
    AtomicReference<S> offered = new AtomicReference<>();
    AtomicInteger finished = new AtomicInteger();
    AtomicBoolean over = new AtomicBoolean();
    CompletableFuture<Void> rival =
        CompletableFuture.runAsync(
            () -> {
              while (true) {
                await(() -> offered.get() != null || over.get());
                if (over.get()) return;
                second.accept(offered.getAndSet(null));
                finished.incrementAndGet();
              }
            },
            task -> new Thread(task).start());

    Set<String> outcomes = new TreeSet<>();
    try {
      for (int trial = 1; trial <= trials && !rival.isDone(); trial++) {
        S state = fresh.get();
        offered.set(state);
        for (int spin = trial % 24; spin > 0; spin--) Thread.onSpinWait();
        first.accept(state);
        int expected = trial;
        await(() -> finished.get() == expected || rival.isDone());
        outcomes.add(judge.apply(state));
      }
    } finally {
      over.set(true);
    }
    rival.join();
    return outcomes;
  }

  @SuppressWarnings("ThreadPriorityCheck") // on a busy machine the rival may need this core
  private static void await(BooleanSupplier condition) {
    for (int spins = 0; !condition.getAsBoolean(); spins++) {
      if (spins < 1000) Thread.onSpinWait();
      else Thread.yield();
    }
  }
}
