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
  void aLargeMissGivesBackWhatIsIdleBeyondASixth() {
    long mib = 1 << 20;
    assertThat(Decay.afterMiss(16 * mib, 130 * mib, 600 * mib)).isEqualTo(30 * mib);
    assertThat(Decay.afterMiss(16 * mib, 100 * mib, 600 * mib)).isZero();
    assertThat(Decay.afterMiss(2 * mib, 500 * mib, 600 * mib)).isEqualTo(16 * mib);
    assertThat(Decay.afterMiss(mib, 500 * mib, 600 * mib)).isZero();
  }
}
