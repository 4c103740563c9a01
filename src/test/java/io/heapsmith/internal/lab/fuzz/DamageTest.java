package io.heapsmith.internal.lab.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.binding.JnaEngine;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.engine.Engine;
import io.heapsmith.internal.twin.Twins;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The check and the walk on regions with arbitrary bytes damaged, in C and in Java. */
class DamageTest {
  private static final int CAPACITY = 24 << 10;

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  @Timeout(120)
  @SuppressWarnings("EnumOrdinal")
  void bothFinishAndAgreeAndAHeapThatPassesStillWorks(Algorithm algorithm) {
    Random random = new Random(1);
    Pages pages = Pages.map(CAPACITY);
    Engine inC = new JnaEngine(algorithm.ordinal(), pages);
    Engine twin = Twins.over(algorithm.ordinal(), pages.bytes());
    int noticed = 0;
    for (int round = 0; round < 4000; round++) {
      inC.create();
      twin.create();
      long largest = twin.stats().largestFree();
      long[] blocks =
          random.longs(40, 0, 10).map(bits -> twin.allocate(random.nextInt(2 << bits))).toArray();
      LongStream.of(blocks).filter(block -> random.nextBoolean()).forEach(twin::free);
      damage(pages.bytes(), blocks, random);

      assertThat(inC.dump(true)).isEqualTo(twin.dump(true));
      assertThat(inC.check()).isEqualTo(twin.check());
      if (twin.check() != null) {
        noticed++;
        continue;
      }
      List<Integer> live = new ArrayList<>();
      assertThat(twin.walk((offset, size, used) -> live.add(used ? offset : 0))).isTrue();
      assertThat(live).allMatch(twin::free);
      assertThat(twin.allocate(largest)).isPositive();
    }
    assertThat(noticed).isGreaterThan(100);
  }

  // Most bytes are payload, so aim at the header and at the edges of blocks.
  private static void damage(ByteBuffer bytes, long[] blocks, Random random) {
    for (int hits = 1 + random.nextInt(3); hits > 0; hits--) {
      long near =
          random.nextBoolean()
              ? blocks[random.nextInt(blocks.length)] + random.nextInt(-8, 8)
              : random.nextInt(32 << random.nextInt(10));
      int at = (int) Math.max(0, Math.min(near, CAPACITY - 4));
      switch (random.nextInt(3)) {
        case 0 -> bytes.put(at, (byte) (bytes.get(at) ^ (1 << random.nextInt(8))));
        case 1 -> bytes.putInt(at & -4, random.nextInt() >> random.nextInt(32));
        default -> bytes.putInt(at & -4, (int) blocks[random.nextInt(blocks.length)]);
      }
    }
  }
}
