package io.heapsmith.benchmarks;

import java.util.Arrays;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A concurrent cache of byte strings by number, with a bound on their total. Each stripe has a lock
 * and a clock hand, which evicts what has not been read since it last came by, and tidies the rest.
 */
final class OffHeapCache {
  private static final int STRIPES = 64;

  /** Where the values live, by key. A stripe's lock guards each call. */
  interface Values {
    /** Returns false if there is no room. */
    boolean store(int key, byte[] value, int length);

    void load(int key, byte[] target, int length);

    void drop(int key);

    /** Nobody is using the value, so it may move. */
    default void tidy(int key) {}
  }

  private static final class Stripe {
    final ReentrantLock lock = new ReentrantLock();
    int hand;
    long bytes;
  }

  private final Values values;
  private final long stripeBytes;
  private final int stripeKeys;
  private final Stripe[] stripes = new Stripe[STRIPES];
  // 0 if absent, and negative if not read since the hand came by.
  private final int[] lengths;

  OffHeapCache(Values values, int keys, long bytes) {
    this.values = values;
    stripeBytes = bytes / STRIPES;
    stripeKeys = keys / STRIPES;
    lengths = new int[keys];
    Arrays.setAll(stripes, stripe -> new Stripe());
  }

  /** Returns the value's length, or 0 if it is absent. */
  int get(int key, byte[] target) {
    Stripe stripe = stripes[key / stripeKeys];
    stripe.lock.lock();
    try {
      int length = Math.abs(lengths[key]);
      if (length > 0) values.load(key, target, length);
      if (lengths[key] < 0) lengths[key] = length;
      return length;
    } finally {
      stripe.lock.unlock();
    }
  }

  void put(int key, byte[] value, int length) {
    Stripe stripe = stripes[key / stripeKeys];
    stripe.lock.lock();
    try {
      if (lengths[key] != 0) remove(stripe, key);
      while (stripe.bytes + length > stripeBytes || !values.store(key, value, length)) {
        if (stripe.bytes == 0) return;
        evictOne(stripe, key - key % stripeKeys);
      }
      lengths[key] = -length;
      stripe.bytes += length;
    } finally {
      stripe.lock.unlock();
    }
  }

  private void evictOne(Stripe stripe, int firstKey) {
    while (true) {
      stripe.hand = stripe.hand + 1 == stripeKeys ? 0 : stripe.hand + 1;
      int key = firstKey + stripe.hand;
      if (lengths[key] < 0) {
        remove(stripe, key);
        return;
      }
      if (lengths[key] > 0) {
        lengths[key] = -lengths[key];
        values.tidy(key);
      }
    }
  }

  private void remove(Stripe stripe, int key) {
    values.drop(key);
    stripe.bytes -= Math.abs(lengths[key]);
    lengths[key] = 0;
  }

  /** Read with no lock, it is a sample. */
  long payload() {
    return Arrays.stream(stripes).mapToLong(stripe -> stripe.bytes).sum();
  }
}
