package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Stamps.STAMP_MASK;
import static io.heapsmith.internal.slab.Stamps.STAMP_SHIFT;
import static io.heapsmith.internal.slab.Stamps.nextStamp;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class StateTest {
  private static final long PLACE = 0xFED_CBA9_8760L;

  private static long handle(int stamp) {
    return (long) stamp << STAMP_SHIFT | PLACE;
  }

  @Test
  void aSuccessorHasTheCoresNextStamp() {
    assertThat(
            IntStream.rangeClosed(0, STAMP_MASK)
                .filter(stamp -> State.successor(handle(stamp)) != handle(nextStamp(stamp))))
        .isEmpty();
  }

  @Test
  void aStateKeepsItsDetailsAndAnswersToOneAllocator() {
    long state = State.live(handle(7), State.keyOf(3)) | State.details(65_536, 4096);
    assertThat(State.size(state)).isEqualTo(65_536);
    assertThat(State.alignment(state)).isEqualTo(4096);
    assertThat(
            IntStream.rangeClosed(0, State.NO_TENANT)
                .filter(tenant -> State.isLive(state, handle(7), State.keyOf(tenant))))
        .containsExactly(3);
  }

  @Test
  void noHandleMakesAFreeOrCachedStateLive() {
    long key = State.keyOf(0);
    assertThat(
            LongStream.range(0, 64)
                .filter(
                    handle ->
                        State.isLive(0, handle, key) || State.isLive(State.cached(0), handle, key)))
        .isEmpty();
  }
}
