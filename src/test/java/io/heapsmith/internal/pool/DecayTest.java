package io.heapsmith.internal.pool;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.internal.binding.MappedSpace;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The clock is the test's: it ticks by hand. */
class DecayTest {
  private static final long MIB = 1 << 20;

  private final Budget budget = new Budget(null, Long.MAX_VALUE);
  private final Spans spans = new Spans(0, new MappedSpace(Long.MAX_VALUE), budget);

  private long heldAfterTick() {
    spans.release(spans.tick());
    return budget.held() / MIB;
  }

  @Test
  void pagesStayForOneWholePeriod() {
    spans.free(spans.takeNew(20 * MIB, 20 * MIB), Span.State.IDLE);
    assertThat(List.of(heldAfterTick(), heldAfterTick())).containsExactly(20L, 0L);
  }

  @Test
  void pagesThatAreReusedStayAndTheirNeighboursGo() {
    spans.free(spans.takeNew(20 * MIB, 20 * MIB), Span.State.IDLE);
    List<Long> held = new ArrayList<>();
    for (int period = 0; period < 4; period++) {
      spans.free(spans.reuse(3 * MIB, 3 * MIB), Span.State.IDLE);
      held.add(heldAfterTick());
    }
    assertThat(held).containsExactly(20L, 3L, 3L, 3L);
    assertThat(budget.charges()).isOne();
  }

  @Test
  void aLargeMissGivesBackWhatIsIdleBeyondASeventh() {
    assertThat(Decay.afterMiss(16 * MIB, 130 * MIB, 700 * MIB)).isEqualTo(30 * MIB);
    assertThat(Decay.afterMiss(16 * MIB, 100 * MIB, 700 * MIB)).isZero();
    assertThat(Decay.afterMiss(2 * MIB, 500 * MIB, 700 * MIB)).isEqualTo(16 * MIB);
    assertThat(Decay.afterMiss(MIB, 500 * MIB, 700 * MIB)).isZero();
  }
}
