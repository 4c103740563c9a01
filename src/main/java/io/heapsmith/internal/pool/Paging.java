package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.SlabSpace.CLEAN;
import static io.heapsmith.internal.slab.SlabSpace.IDLE;
import static io.heapsmith.internal.slab.SlabSpace.NO_PAGE;
import static io.heapsmith.internal.slab.SlabSpace.OVER_ALLOWANCE;
import static io.heapsmith.internal.slab.SlabSpace.OVER_LIMIT;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.StampedSpace.ADD_REGION;
import static io.heapsmith.internal.slab.StampedSpace.FINISH_LEAVING;
import static io.heapsmith.internal.slab.StampedSpace.REMOVE_REGION;
import static io.heapsmith.internal.slab.StampedSpace.START_LEAVING;
import static java.lang.Integer.toUnsignedLong;

import io.heapsmith.internal.pool.Regions.Region;
import io.heapsmith.internal.slab.StampedSpace;

/**
 * Takes pages from the system for the core, and gives idle ones back. Its own monitor is held
 * across system calls. The core's monitor, which every miss needs, is not.
 */
final class Paging {
  // The most that one call gives back; and once one has failed, the most that a locked page keeps.
  private static final int MOST_LEAVING = (1 << 30) / PAGE;
  private static final int MOST_STUCK = (4 << 20) / PAGE;

  private final Regions regions;
  private final StampedSpace core;
  private final Budget root;
  private boolean isClosed;

  Paging(Regions regions, Budget root) {
    this.regions = regions;
    this.core = regions.core;
    this.root = root;
  }

  /** Brings the root's count up to date. The caller holds the core's monitor. */
  void count() {
    long before = root.held.get();
    long held = (core.used() + core.idle()) * PAGE;
    assert core.idle() >= 0 && core.used() >= 0 : "a count of pages is negative";
    if (held == before) return;
    root.hold(held);
    Events.changed(held - before, held);
  }

  /** Answers a refusal of the core's. Returns whether the request is worth making again. */
  synchronized boolean provide(int lack, long pages, long regionsSeen) {
    long used;
    long idle;
    synchronized (core) {
      used = core.used();
      idle = core.idle();
    }
    long limit = root.limit / PAGE;
    if (lack == OVER_ALLOWANCE || used + pages > limit) return false;
    if (lack == OVER_LIMIT)
      return used + idle + pages <= limit || giveBack(used + idle + pages - limit) > 0;
    if (regionsSeen != added) return true;
    // Idle and clean runs merge only once all are clean, and that may spare a new region.
    if (regions.coversLimit() && giveBack(idle) > 0) return true;
    return map(lack, pages) || giveBack(idle) > 0;
  }

  /** How many regions there have been. Read and written under the core's monitor. */
  long added;

  synchronized boolean map(int pool, long pages) {
    Region region = regions.add(pool, pages);
    if (region == null) return false;
    int kind = (regions.space.isPaged() ? CLEAN : IDLE) + pool;
    synchronized (core) {
      regions.showDirectory();
      core.request(ADD_REGION, region.first(), region.pages(), kind);
      added++;
      count();
    }
    return true;
  }

  /** Returns how many went. Those that will not go stay aside until the end, and are tried once. */
  synchronized long giveBack(long pages) {
    if (pages <= 0 || isClosed) return 0;
    if (!regions.space.isPaged()) return giveBackBuffers();
    long gone = 0;
    int stuck = NO_PAGE;
    int most = MOST_LEAVING;
    for (long tried = 0; tried < pages; ) {
      long first;
      long length;
      synchronized (core) {
        first = core.request(START_LEAVING, Math.min(pages - tried, most), 0, 0);
        if (first == NO_PAGE) break;
        length = core.length(core.pageAt((int) first));
      }
      tried += length;
      boolean hasLeft = regions.release(first * PAGE, length);
      synchronized (core) {
        if (hasLeft) {
          core.request(FINISH_LEAVING, first, 1, 0);
          count();
          gone += length;
        } else if (length > MOST_STUCK) {
          core.request(FINISH_LEAVING, first, 0, 0);
          most = MOST_STUCK;
          tried -= length;
        } else {
          core.setNext(core.pageAt((int) first), stuck);
          stuck = (int) first;
        }
      }
    }
    while (stuck != NO_PAGE) {
      synchronized (core) {
        long first = toUnsignedLong(stuck);
        stuck = core.next(core.pageAt(stuck));
        core.request(FINISH_LEAVING, first, 0, 0);
      }
    }
    return gone;
  }

  private long giveBackBuffers() {
    long gone = 0;
    for (Region region : regions.inUse()) {
      synchronized (core) {
        long page = core.pageAt((int) region.first());
        if (core.kind(page) < IDLE || core.length(page) != region.pages()) continue;
        core.request(REMOVE_REGION, region.first(), 0, 0);
        core.setIdle(core.idle() - region.pages());
        count();
      }
      regions.remove(region);
      gone += region.pages();
    }
    return gone;
  }

  synchronized void trim() {
    giveBack(idle());
  }

  long idleBytes() {
    return idle() * PAGE;
  }

  private long idle() {
    synchronized (core) {
      return isClosed ? 0 : core.idle();
    }
  }

  /** Gives back what lay idle since the period began. Returns whether more may go later. */
  synchronized boolean endPeriod() {
    long unneeded;
    synchronized (core) {
      if (isClosed) return false;
      unneeded = Math.min(core.fewestIdle(), core.idle());
      core.setFewestIdle(core.idle());
    }
    boolean isStuck = unneeded > 0 && giveBack(unneeded) == 0 && unneeded == idle();
    return idle() > 0 && !isStuck;
  }

  synchronized void close() {
    trim();
    synchronized (core) {
      isClosed = true;
    }
    regions.releaseTables();
  }
}
