package io.heapsmith.internal.pool;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The counts of an allocator and its descendants, and its limit. A root holds every page that may
 * be in memory, idle ones too; a child holds only its slabs, their states, and its large blocks.
 */
final class Budget {
  final long limit;
  final @Nullable Budget parent;

  // Written under the supply's lock, and read with none.
  final AtomicLong held = new AtomicLong();
  final AtomicLong peak = new AtomicLong();
  final AtomicLong growths = new AtomicLong();
  final AtomicLong unusedInSlabs = new AtomicLong();

  final AtomicLong refusals = new AtomicLong();

  // Under the lock of Caches, and without what the caches have not settled yet.
  long requested;
  long blocks;
  long cached;
  long stranded;

  Budget(@Nullable Budget parent, long limit) {
    this.parent = parent;
    this.limit = limit;
  }

  void hold(long bytes) {
    if (bytes > held.get()) growths.setRelease(growths.get() + 1);
    if (bytes > peak.get()) peak.setRelease(bytes);
    held.setRelease(bytes);
  }

  /** The core itself keeps the root's limit, so this leaves the root out. */
  long allowance() {
    return parent == null ? Long.MAX_VALUE : Math.min(limit - held.get(), parent.allowance());
  }

  void charge(long bytes, long unused) {
    for (Budget budget = this; budget != null; budget = budget.parent) {
      if (budget.parent != null) budget.hold(budget.held.get() + bytes);
      budget.unusedInSlabs.setRelease(budget.unusedInSlabs.get() + unused);
    }
  }

  boolean isWithin(Budget ancestor) {
    return this == ancestor || (parent != null && parent.isWithin(ancestor));
  }
}
