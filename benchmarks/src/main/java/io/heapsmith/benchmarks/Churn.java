package io.heapsmith.benchmarks;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;

/** Keeps blocks live, and replaces one at random at each step. The choices are drawn beforehand. */
final class Churn {
  private final Slots slots;
  private final int[] chosen;
  private final int[] sizes;
  private final int blocks;
  // In the middle of an array, so that two threads' counters never share a cache line.
  private final int[] step = new int[64];

  Churn(Slots slots, Workload workload, int seed) {
    Random random = new Random(seed);
    int steps = Math.max(1 << 16, 8 * Integer.highestOneBit(workload.blocks));
    this.slots = slots;
    blocks = workload.blocks;
    chosen = random.ints(steps, 0, blocks).toArray();
    sizes = sizes(workload, random, steps);
    for (int slot = 0; slot < blocks; slot++) slots.allocate(slot, sizes[slot]);
  }

  static int[] sizes(Workload workload, Random random, int count) {
    double ratio = (double) workload.largest / workload.smallest;
    return IntStream.generate(
            () -> (int) (workload.smallest * Math.pow(ratio, random.nextDouble())))
        .limit(count)
        .toArray();
  }

  void step() {
    int now = step[32]++ & (chosen.length - 1);
    slots.free(chosen[now]);
    slots.allocate(chosen[now], sizes[now]);
  }

  /** Worked out afterwards, so that the steps keep no count. */
  long liveBytes() {
    int[] live = Arrays.copyOf(sizes, blocks);
    long steps = Integer.toUnsignedLong(step[32]);
    for (long i = Math.max(0, steps - chosen.length); i < steps; i++)
      live[chosen[(int) (i % chosen.length)]] = sizes[(int) (i % chosen.length)];
    return IntStream.of(live).asLongStream().sum();
  }
}
