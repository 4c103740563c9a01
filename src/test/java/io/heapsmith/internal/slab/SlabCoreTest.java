package io.heapsmith.internal.slab;

import static io.heapsmith.internal.slab.BufferedSpace.SLOTS_TOP;
import static io.heapsmith.internal.slab.SlabSpace.LIVE;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.OVER_LIMIT;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.SLOT_BYTES;
import static io.heapsmith.internal.slab.Stamps.STAMP_SHIFT;
import static io.heapsmith.internal.slab.Stamps.WORN;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** What a fixed heap never asks of the core: batches, stamps, limits and giving pages back. */
class SlabCoreTest {
  private static final int SIZE = 1024;
  private static final int CLASS = Classes.classOf(SIZE);
  private static final long SLABS = BufferedSpace.slabsOf(CLASS);

  private final BufferedSpace space = new BufferedSpace();

  private int addSlab() {
    int first = Slabs.newSlab(space, CLASS, 1);
    Slabs.addSlab(space, SLABS, first);
    return first;
  }

  private static long slot(int fromTop) {
    return SLOTS_TOP - (fromTop + 1L) * SLOT_BYTES;
  }

  @Test
  void aBatchSpansSlabsAndListsThoseThatItFills() {
    int older = addSlab();
    int newer = addSlab();
    assertThat(Slabs.takeSlots(space, SLABS, CLASS, SLOTS_TOP, 6)).isEqualTo(6);
    assertThat(space.block(slot(3))).isEqualTo(space.addressOf(newer) + 3 * SIZE);
    assertThat(space.block(slot(5))).isEqualTo(space.addressOf(older) + SIZE);
    assertThat(space.full(SLABS)).isEqualTo(newer);

    Slabs.returnSlot(space, SLABS, SIZE, space.block(slot(3)), space.state(slot(3)));
    assertThat(space.full(SLABS)).isEqualTo(NO_PAGE);
    assertThat(Slabs.takeSlots(space, SLABS, CLASS, SLOTS_TOP, 6)).isEqualTo(3);
  }

  @Test
  void theNextSlabOnAPageGoesOnFromItsStamps() {
    assertThat(stampAfterALiveOne(7)).isEqualTo(8);
    assertThat(stampAfterALiveOne(WORN - 1)).as("the next era").isEqualTo(2 * WORN);
  }

  private long stampAfterALiveOne(long stamp) {
    int first = Slabs.newSlab(space, CLASS, 1);
    space.putLong(space.states(space.pageAt(first)) + Long.BYTES, stamp << STAMP_SHIFT | LIVE);
    Slabs.endSlab(space, first);

    assertThat(addSlab()).isEqualTo(first);
    Slabs.takeSlots(space, SLABS, CLASS, SLOTS_TOP, 1);
    long handle = space.block(slot(0));
    assertThat(Slabs.returnSlot(space, SLABS, SIZE, handle, space.state(slot(0)))).isEqualTo(first);
    Slabs.endSlab(space, first);
    return handle >>> STAMP_SHIFT;
  }

  @Test
  void idlePagesCountAgainstTheLimitUntilTheyHaveLeft() {
    space.setLimit(10);
    int freed = Runs.takeLarge(space, 6);
    Runs.takeLarge(space, 1);
    Runs.giveLarge(space, freed);
    assertThat(Runs.takeLarge(space, 8)).isEqualTo(NO_PAGE);
    assertThat(space.lack()).isEqualTo(OVER_LIMIT);

    Runs.finishLeaving(space, Runs.startLeaving(space, 5), true);
    assertThat(space.idle()).isEqualTo(1);
    assertThat(Runs.takeLarge(space, 8)).isNotEqualTo(NO_PAGE);
    assertThat(space.used()).isEqualTo(9);
  }

  @Test
  void aRunIsCutFromIdleAndCleanPagesTogether() {
    int first = Runs.takeLarge(space, 3);
    Runs.giveLarge(space, first);
    assertThat(Runs.takeLarge(space, 5)).isEqualTo(first);
    assertThat(space.unclean()).isEqualTo(3);
  }

  @Test
  void lengthsAreUnsigned() {
    assertThat(Runs.takeLarge(space, Integer.MIN_VALUE)).isEqualTo(NO_PAGE);
    assertThat(Runs.resizeLarge(space, Runs.takeLarge(space, 1), -PAGE)).isFalse();
    assertThat(space.used()).isEqualTo(1);
  }
}
