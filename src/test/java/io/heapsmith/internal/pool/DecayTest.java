package io.heapsmith.internal.pool;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class DecayTest {
  @Test
  void gapsBetweenLargeBlocksAreKeptToASeventh() {
    assertThat(Decay.afterGrowth(1000, 6000, 1000)).isZero();
    assertThat(Decay.afterGrowth(1000, 4000, 3000)).isEqualTo(2000);
  }

  @Test
  void aCallGivesBackInProportionToItsOwnSize() {
    assertThat(Decay.afterGrowth(300, 0, 1_000_000)).isEqualTo(2400);
    assertThat(Decay.afterGrowth(4, 0, 1_000_000)).isZero();
  }
}
