package io.heapsmith.internal.pool;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds a small entry of at least some size, in constant time. Each bin is a list of entries whose
 * sizes differ by under a sixteenth.
 */
final class SizeIndex<T extends SizeIndex.Entry<T>> {
  private static final int STEP_BITS = 4;
  // Only a size's own bin may hold entries that are too small. A longer look finds few more.
  private static final int LONGEST_LOOK = 8;
  private static final int ABSENT = -1;

  /** What an entry carries. It is in at most one index. */
  abstract static class Entry<T> {
    @Nullable T previous;
    @Nullable T next;
    int bin = ABSENT;
    long key;
  }

  private final BitSet occupied = new BitSet();
  private @Nullable Object[] heads = {};

  private static int binOf(long size) {
    int shift = 63 - STEP_BITS - Long.numberOfLeadingZeros(size | 1 << STEP_BITS);
    return (shift << STEP_BITS) + (int) (size >>> shift);
  }

  /** Adds the entry, or moves it. One of size 0 is left out. */
  void put(T entry, long size) {
    int bin = size == 0 ? ABSENT : binOf(size);
    entry.key = size;
    if (bin == entry.bin) return;
    remove(entry);
    if (bin == ABSENT) return;
    if (bin >= heads.length) heads = Arrays.copyOf(heads, bin + 1);
    T head = head(bin);
    if (head == null) occupied.set(bin);
    else head.previous = entry;
    entry.next = head;
    entry.bin = bin;
    heads[bin] = entry;
  }

  void remove(T entry) {
    if (entry.bin == ABSENT) return;
    if (entry.next != null) entry.next.previous = entry.previous;
    if (entry.previous != null) {
      entry.previous.next = entry.next;
    } else {
      heads[entry.bin] = entry.next;
      if (entry.next == null) occupied.clear(entry.bin);
    }
    entry.previous = null;
    entry.next = null;
    entry.bin = ABSENT;
  }

  @Nullable T atLeast(long size) {
    int bin = binOf(size);
    T entry = head(bin);
    for (int look = 0; entry != null && look < LONGEST_LOOK; look++, entry = entry.next) {
      if (entry.key >= size) return entry;
    }
    return head(occupied.nextSetBit(bin + 1));
  }

  @Nullable T smallest() {
    return head(occupied.nextSetBit(0));
  }

  @Nullable T largest() {
    return head(occupied.length() - 1);
  }

  @SuppressWarnings("unchecked") // only put() fills them
  private @Nullable T head(int bin) {
    return bin >= 0 && bin < heads.length ? (T) heads[bin] : null;
  }
}
