package io.heapsmith.internal.sites;

import java.lang.ref.PhantomReference;
import java.lang.ref.ReferenceQueue;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A live block that stands for others. A block of this size had the chance {@code 1 - exp(-size /
 * interval)} to be one, and every change keeps that true. It is queued if its Block is collected.
 */
final class Sample extends PhantomReference<Object> {
  final Account account;
  final long bornAt;
  long handle;
  long size;
  long interval;
  boolean dropped;

  /** Far cheaper to take than frames are, and most samples are freed before anyone looks. */
  volatile @Nullable Throwable trace = new Throwable();

  /** Empty while there is a trace. */
  List<StackTraceElement> stack = List.of();

  Sample(Account account, long now, @Nullable Object block, ReferenceQueue<Object> collected) {
    super(block, collected);
    this.account = account;
    this.bornAt = now;
  }

  /** How many blocks it stands for. */
  double weight() {
    return 1 / chance(size, interval);
  }

  /** Takes on new figures, and returns whether it would have been chosen with them too. */
  boolean survives(long newSize, long newInterval) {
    double odds = chance(newSize, newInterval) * weight();
    size = newSize;
    interval = newInterval;
    return ThreadLocalRandom.current().nextDouble() < odds;
  }

  private static double chance(long size, long interval) {
    return -Math.expm1(-(double) size / interval);
  }
}
