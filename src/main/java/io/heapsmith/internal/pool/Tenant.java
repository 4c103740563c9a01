package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;

import org.jspecify.annotations.Nullable;

/**
 * What the supply keeps for one allocator, under its lock. No two allocators share a slab.
 *
 * <p>Each slab is in a lane, and so is each cache. So threads that share no blocks share no cache
 * lines of states. A lane owns nothing: any thread frees into it, and it lends what it can spare.
 */
final class Tenant {
  static final int NO_LANE = -1;

  private static final int MOST_LANES = 16;
  private static final long LIMIT_PER_LANE = 16 << 20;
  // A lane can spare slots once this share of a class lies free, and so many bytes more.
  private static final int FREE_SHARE = 8;
  private static final int SLACK = 16 << 10;

  /** One class in one lane. Class 0 has the large blocks. */
  static final class Bay {
    // The core's Slabs.
    int open;
    int full;
    int pages;

    long handedOut;
  }

  final int number;
  final long key;
  final Budget budget;

  /** The least of its own limit and its ancestors'. */
  final long limit;

  /** By lane and class. */
  final @Nullable Bay[] @Nullable [] bays;

  long unusedInSlabs;

  Tenant(int number, Budget budget, long limit) {
    this.number = number;
    this.key = State.keyOf(number);
    this.budget = budget;
    this.limit = limit;
    bays = new Bay[(int) Math.max(1, Math.min(MOST_LANES, limit / LIMIT_PER_LANE))][];
  }

  int lanes() {
    return bays.length;
  }

  @Nullable Bay bayIfAny(int lane, int sizeClass) {
    @Nullable Bay[] row = lane < bays.length ? bays[lane] : null;
    return row == null ? null : row[sizeClass];
  }

  Bay bay(int lane, int sizeClass) {
    @Nullable Bay[] row = bays[lane];
    if (row == null) bays[lane] = row = new Bay[CLASSES];
    Bay bay = row[sizeClass];
    if (bay == null) row[sizeClass] = bay = new Bay();
    return bay;
  }

  /** A lane with a free slot, {@code own} if it has one. Unless in need, only one to spare. */
  int laneWithRoom(int own, int sizeClass, boolean isInNeed) {
    for (int step = 0; step < bays.length; step++) {
      int lane = own + step < bays.length ? own + step : own + step - bays.length;
      Bay bay = bayIfAny(lane, sizeClass);
      if (bay == null || bay.open == NO_PAGE) continue;
      long bytes = Integer.toUnsignedLong(bay.pages) * PAGE;
      long free = bytes - bay.handedOut * slotSize(sizeClass);
      if (lane == own || isInNeed || free > bytes / FREE_SHARE + SLACK) return lane;
    }
    return NO_LANE;
  }
}
