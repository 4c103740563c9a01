package io.heapsmith.internal.pool;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Counts bytes against a limit. The root counts every page that may be in memory, idle ones too. A
 * child counts only the pages that it and its own children use.
 */
final class Budget {
  final long limit;
  private final @Nullable Budget parent;
  private final AtomicLong held = new AtomicLong();
  private final AtomicLong peak = new AtomicLong();
  private final AtomicLong charges = new AtomicLong();

  Budget(@Nullable Budget parent, long limit) {
    this.parent = parent;
    this.limit = limit;
  }

  long held() {
    return held.get();
  }

  long peak() {
    return peak.get();
  }

  long charges() {
    return charges.get();
  }

  long headroom() {
    return limit - held.get();
  }

  /** Returns false, with nothing changed, if that would pass the limit. */
  boolean charge(long bytes) {
    if (bytes == 0) return true;
    if (!reserve(bytes)) return false;
    confirm();
    return true;
  }

  private boolean reserve(long bytes) {
    long before;
    do {
      before = held.get();
      if (bytes > limit - before) return false;
    } while (!held.compareAndSet(before, before + bytes));
    return true;
  }

  private void confirm() {
    long now = held.get();
    if (now > peak.get()) peak.accumulateAndGet(now, Math::max);
    charges.incrementAndGet();
  }

  /** Counts pages that are in memory whether the limit allows it or not. */
  void admit(long bytes) {
    peak.accumulateAndGet(held.addAndGet(bytes), Math::max);
  }

  void refund(long bytes) {
    held.addAndGet(-bytes);
  }

  /** Charges this and every ancestor but the root, or none of them. Confirm or refund it. */
  boolean chargeBelowRoot(long bytes) {
    if (parent == null) return true;
    if (bytes > headroomBelowRoot() || !reserve(bytes)) return false;
    if (parent.chargeBelowRoot(bytes)) return true;
    refund(bytes);
    return false;
  }

  /** The root has agreed too, so the charge enters the statistics. */
  void confirmBelowRoot() {
    for (Budget budget = this; budget.parent != null; budget = budget.parent) budget.confirm();
  }

  void refundBelowRoot(long bytes) {
    for (Budget budget = this; budget.parent != null; budget = budget.parent) budget.refund(bytes);
  }

  long headroomBelowRoot() {
    return parent == null ? Long.MAX_VALUE : Math.min(headroom(), parent.headroomBelowRoot());
  }
}
