package io.heapsmith.internal.rep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LiveSizesTest {
  @Test
  void sizesSurviveGrowthAndRemovalsInAnyOrder() {
    Random random = new Random(1);
    LiveSizes sizes = new LiveSizes();
    List<Integer> live = new ArrayList<>();
    for (int id = 0; id < 200_000; id++) {
      sizes.add(id, 3L * id);
      live.add(id);
      if (random.nextInt(10) > 0) {
        int freed = live.remove(random.nextInt(live.size()));
        assertThat(sizes.remove(freed)).isEqualTo(3L * freed);
      }
    }
    for (int id : live) assertThat(sizes.remove(id)).isEqualTo(3L * id);
    assertThatThrownBy(() -> sizes.remove(5)).hasMessage("block 5 is not live");
  }
}
