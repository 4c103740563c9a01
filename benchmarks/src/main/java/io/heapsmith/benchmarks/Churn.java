package io.heapsmith.benchmarks;

import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Keeps blocks live, and replaces one at random at each step. The choices are drawn beforehand. */
final class Churn {
  private static final int STEPS = 1 << 16;

  private final Slots slots;
  private final int[] chosen;
  private final int[] sizes;
  // In the middle of an array, so that two threads' counters never share a cache line.
  private final int[] step = new int[64];

  private Churn(IntFunction<Slots> maker, int live, int seed, ToIntFunction<Random> size) {
    Random random = new Random(seed);
    slots = maker.apply(live);
    chosen = random.ints(STEPS, 0, live).toArray();
    sizes = IntStream.generate(() -> size.applyAsInt(random)).limit(STEPS).toArray();
    for (int slot = 0; slot < live; slot++) slots.allocate(slot, sizes[slot]);
  }

  /** 4,096 blocks of 16..1024 bytes. */
  static Churn small(IntFunction<Slots> maker, int seed) {
    return new Churn(maker, 4096, seed, random -> random.nextInt(16, 1025));
  }

  /** 1,024 blocks of 16 bytes to 1 MiB, with each doubling as likely as another. */
  static Churn mixed(IntFunction<Slots> maker) {
    return new Churn(maker, 1024, 0, random -> (int) Math.pow(2, random.nextDouble(4, 20)));
  }

  void step() {
    int now = step[32]++ & (STEPS - 1);
    slots.free(chosen[now]);
    slots.allocate(chosen[now], sizes[now]);
  }
}
