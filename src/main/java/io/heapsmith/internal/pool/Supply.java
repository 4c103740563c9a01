package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.DEAD;
import static io.heapsmith.internal.pool.Blocks.NO_ROOM;
import static io.heapsmith.internal.pool.Tenant.NO_LANE;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.SlabSpace.BLOCKS;
import static io.heapsmith.internal.slab.SlabSpace.CACHED;
import static io.heapsmith.internal.slab.SlabSpace.ENTRY_BYTES;
import static io.heapsmith.internal.slab.SlabSpace.LARGE;
import static io.heapsmith.internal.slab.SlabSpace.LINE;
import static io.heapsmith.internal.slab.SlabSpace.OVER_LIMIT;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.StampedSpace.CHANGE_LARGE;
import static io.heapsmith.internal.slab.StampedSpace.END_CLASS;
import static io.heapsmith.internal.slab.StampedSpace.END_LARGE;
import static io.heapsmith.internal.slab.StampedSpace.LEND_LARGE;
import static io.heapsmith.internal.slab.StampedSpace.RETURN_BATCH;
import static io.heapsmith.internal.slab.StampedSpace.TAKE_BATCH;
import static java.lang.Integer.toUnsignedLong;

import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.binding.Ranges;
import io.heapsmith.internal.pool.Tenant.Bay;
import io.heapsmith.internal.slab.Slabs;
import io.heapsmith.internal.slab.StampedSpace;
import org.jspecify.annotations.Nullable;

/**
 * The core, under its monitor: where slots and large blocks come from, and are counted against the
 * budgets. A slot is two longs of an array: its next handle, and the address of its state.
 */
final class Supply {
  private static final int LARGE_BLOCKS = 0;
  private static final int STEP_PAGES = 256;
  // The core counts pages in 32 bits.
  private static final long LONGEST_RUN = 0xFFFF_0000L;

  private final Regions regions;
  private final Paging pages;
  private final StampedSpace core;
  private final int[] lanes = new int[StampedSpace.BATCH];

  Supply(Regions regions, Paging pages) {
    this.regions = regions;
    this.pages = pages;
    this.core = regions.core;
  }

  // ---- Under the core's monitor ----

  private long ask(Bay bay, int request, long a, long b, long c) {
    core.putLong(core.slabs(), toUnsignedLong(bay.open) | (long) bay.full << 32);
    core.putInt(core.slabs() + 8, bay.pages);
    long result = core.request(request, a, b, c);
    long lists = core.getLong(core.slabs());
    bay.open = (int) lists;
    bay.full = (int) (lists >>> 32);
    bay.pages = core.getInt(core.slabs() + 8);
    return result;
  }

  private void count(Tenant tenant, long charged, long unusedInSlabs) {
    tenant.unusedInSlabs += unusedInSlabs;
    tenant.budget.charge(charged, unusedInSlabs);
    if (charged != 0) pages.count();
    assert tenant.unusedInSlabs >= 0 && tenant.budget.allowance() >= 0 : "a budget is wrong";
  }

  // ---- Slots ----

  /** Whether there is no slot, and no room for a slab and its states. A guess: it takes no lock. */
  boolean lacks(Tenant tenant, int sizeClass) {
    long room = Math.min(tenant.budget.allowance() / PAGE, core.limit() - core.used());
    return room - 1 < Slabs.shortestSlab(slotSize(sizeClass))
        && tenant.laneWithRoom(0, sizeClass, /* isInNeed= */ true) == NO_LANE;
  }

  /** Stores at most {@code most}, the best last, and returns how many. */
  int take(Tenant tenant, int own, int sizeClass, long[] slots, int most, boolean mayGrow) {
    while (true) {
      int lack;
      long lacking;
      long regionsSeen;
      synchronized (core) {
        long allowance = mayGrow ? tenant.budget.allowance() : 0;
        int lane = tenant.laneWithRoom(own, sizeClass, /* isInNeed= */ false);
        int count = takeIn(tenant, lane == NO_LANE ? own : lane, sizeClass, slots, most, allowance);
        if (count > 0) return count;
        lack = core.lack();
        lacking = toUnsignedLong(core.lacking());
        regionsSeen = pages.added;
      }
      if (!pages.provide(lack, lacking, regionsSeen)) break;
    }
    synchronized (core) {
      int lane = tenant.laneWithRoom(own, sizeClass, /* isInNeed= */ true);
      return lane == NO_LANE ? 0 : takeIn(tenant, lane, sizeClass, slots, most, 0);
    }
  }

  private int takeIn(Tenant tenant, int lane, int sizeClass, long[] slots, int most, long room) {
    Bay bay = tenant.bay(lane, sizeClass);
    int count = (int) ask(bay, TAKE_BATCH, sizeClass, most, room);
    long from = core.batch(most - count);
    for (int at = 0; at < 2 * count; at++) slots[at] = core.getLong(from + 8L * at);
    long charged = core.charged();
    if (charged != 0) regions.setLane(slots[2 * count - 2], lane);
    bay.handedOut += count;
    count(tenant, charged, charged - (long) count * slotSize(sizeClass));
    return count;
  }

  /** Frees the first {@code count} in their slabs, with one request for each lane. */
  void give(Tenant tenant, int sizeClass, long[] slots, int count) {
    synchronized (core) {
      int left = 0;
      for (int at = 0; at < count; at++) left |= 1 << (lanes[at] = regions.laneOf(slots[2 * at]));
      for (; left != 0; left &= left - 1) {
        int lane = Integer.numberOfTrailingZeros(left);
        int given = 0;
        for (int at = 0; at < count; at++) {
          if (lanes[at] != lane) continue;
          core.putLong(core.batch(given), slots[2 * at]);
          core.putLong(core.batch(given++) + 8, slots[2 * at + 1]);
        }
        Bay bay = tenant.bay(lane, sizeClass);
        ask(bay, RETURN_BATCH, sizeClass, given, 0);
        bay.handedOut -= given;
        count(tenant, core.charged(), core.charged() + (long) given * slotSize(sizeClass));
      }
    }
  }

  /**
   * Whether a live slot's slab is sparse, and another is being filled. A guess: it takes no lock.
   */
  boolean isWorthMoving(Tenant tenant, int sizeClass, long handle, long entry) {
    int lead = core.lead(entry);
    long slab = entry - (long) lead * ENTRY_BYTES;
    int free = core.free(slab);
    Bay bay = tenant.bayIfAny(regions.laneOf(handle), sizeClass);
    return bay != null
        && (int) (handle / PAGE) - lead != bay.open
        && free > 0
        && free * 4 >= Slabs.slotsIn(core.length(slab), slotSize(sizeClass));
  }

  // ---- Large blocks ----

  // In whole pages of the system, which may be larger than the core's.
  private static long pagesFor(long size) {
    return ((Math.max(size, 1) + Pages.pageSize() - 1) & -Pages.pageSize()) / PAGE;
  }

  private static long firstOf(long handle) {
    return (handle & State.PLACE) / PAGE;
  }

  private long lend(Tenant tenant, long size, long details, boolean willGrow) {
    long length = pagesFor(size);
    // A bare stamp would pass for the address of a slab's states, in a lookup that races with this.
    long handle = ask(tenant.bay(0, LARGE_BLOCKS), LEND_LARGE, length, CACHED, willGrow ? 1 : 0);
    if (handle == NO_ROOM) return NO_ROOM;
    assert core.states(regions.entryOf(handle)) % LINE != 0 : "a state looks like an address";
    long state = State.live(handle, tenant.key) | State.withSize(details, length * PAGE - size);
    core.setStates(regions.entryOf(handle), state);
    return handle;
  }

  long takeLarge(Tenant tenant, long size, long details, boolean willGrow) {
    long length = pagesFor(size);
    while (true) {
      long handle;
      long surplus = 0;
      int lack;
      long lacking;
      long regionsSeen;
      synchronized (core) {
        if (length * PAGE > tenant.budget.allowance() || length > LONGEST_RUN) return NO_ROOM;
        long idle = core.idle();
        handle = lend(tenant, size, details, willGrow);
        if (handle != NO_ROOM) count(tenant, length * PAGE, 0);
        if (handle != NO_ROOM && idle - core.idle() < length)
          surplus = Decay.afterGrowth(length, core.used(), core.idle());
        lack = core.lack();
        lacking = toUnsignedLong(core.lacking());
        regionsSeen = pages.added;
      }
      if (surplus > 0) giveBackSurplus(surplus);
      if (handle != NO_ROOM || !pages.provide(lack, lacking, regionsSeen)) return handle;
    }
  }

  private void giveBackSurplus(long surplus) {
    try {
      pages.giveBack(surplus);
    } catch (OutOfMemoryError later) {
      // Buffers need Java heap to go back, and the block that was just lent must not be lost.
    }
  }

  // The caller holds the core's monitor.
  private long sizeOfLarge(Tenant tenant, long handle, long entry) {
    return regions.kindOf(entry) == LARGE ? regions.sizeOf(handle, tenant.key, entry) : DEAD;
  }

  /** Returns the size that it had, or {@link Blocks#DEAD}. */
  long freeLarge(Tenant tenant, long handle, long entry) {
    synchronized (core) {
      long size = sizeOfLarge(tenant, handle, entry);
      if (size == DEAD) return DEAD;
      ask(tenant.bay(0, LARGE_BLOCKS), END_LARGE, firstOf(handle), 0, 0);
      count(tenant, core.charged(), 0);
      return size;
    }
  }

  /** In place, if it is still live and has the size {@code old}. */
  boolean resizeLarge(Tenant tenant, long handle, long entry, long old, long size) {
    long length = pagesFor(size);
    long more = length - pagesFor(old);
    if (length > LONGEST_RUN) return false;
    do {
      synchronized (core) {
        if (sizeOfLarge(tenant, handle, entry) != old || more * PAGE > tenant.budget.allowance())
          return false;
        if (more == 0
            || ask(tenant.bay(0, LARGE_BLOCKS), CHANGE_LARGE, firstOf(handle), length, 0) != 0) {
          core.setStates(entry, State.withSize(core.states(entry), length * PAGE - size));
          count(tenant, more * PAGE, 0);
          return true;
        }
        if (core.lack() != OVER_LIMIT) return false;
      }
    } while (pages.provide(OVER_LIMIT, more, 0));
    return false;
  }

  /**
   * Grows a block for which the limit has no room twice over: each piece of the old place goes back
   * as soon as it is copied. Every other miss waits for this.
   */
  long moveInSteps(Tenant tenant, long handle, long entry, long old, long size) {
    long more = pagesFor(size) - pagesFor(old);
    if (pagesFor(size) > LONGEST_RUN) return NO_ROOM;
    synchronized (pages) {
      synchronized (core) {
        long limit = core.limit();
        long spare = Math.min(limit - core.used(), tenant.budget.allowance() / PAGE) - more;
        if (spare <= 0 || !regions.space.isPaged() || sizeOfLarge(tenant, handle, entry) != old)
          return NO_ROOM;
        pages.trim();
        // Locked pages have not gone, and the old place's may not either.
        if (core.idle() != 0) return NO_ROOM;
        long details = State.details(0, State.alignment(core.states(entry)));
        long moved;
        core.setLimit(Long.MAX_VALUE);
        try {
          moved = lend(tenant, size, details, false);
          if (moved == NO_ROOM && pages.map(BLOCKS, pagesFor(size)))
            moved = lend(tenant, size, details, false);
        } finally {
          core.setLimit(limit);
        }
        if (moved == NO_ROOM) return NO_ROOM;
        boolean hasLeft = copyAndRelease(handle, moved, pagesFor(old), Math.min(spare, STEP_PAGES));
        ask(tenant.bay(0, LARGE_BLOCKS), END_LARGE, firstOf(handle), hasLeft ? 1 : 0, 0);
        count(tenant, more * PAGE, 0);
        return moved;
      }
    }
  }

  private boolean copyAndRelease(long from, long to, long length, long step) {
    boolean hasLeft = true;
    for (long done = 0; done < length * PAGE; done += step * PAGE) {
      long bytes = Math.min(step * PAGE, length * PAGE - done);
      long source = regions.addressOf(from) + done;
      Ranges.copy(this, source, this, regions.addressOf(to) + done, bytes);
      hasLeft &= regions.space.release(source, bytes);
    }
    return hasLeft;
  }

  /** How many of a new large block's first bytes may not be zero. */
  long uncleanBytes(long entry) {
    return toUnsignedLong(core.record(entry)) * PAGE;
  }

  // ---- Closing ----

  /** Ends all of a tenant's blocks and slots, wherever they are. */
  void endAll(Tenant tenant) {
    synchronized (core) {
      for (@Nullable Bay[] row : tenant.bays) {
        for (int sizeClass = 0; row != null && sizeClass < row.length; sizeClass++) {
          Bay bay = row[sizeClass];
          if (bay == null || (bay.open | bay.full) == 0) continue;
          ask(bay, END_CLASS, sizeClass, 0, 0);
          count(tenant, core.charged(), -tenant.unusedInSlabs);
        }
      }
    }
  }
}
