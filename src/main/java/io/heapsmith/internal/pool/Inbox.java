package io.heapsmith.internal.pool;

import java.util.Arrays;

/** The handles that other threads have freed, until the front's owner reads them. */
final class Inbox {
  // Past either of these the sender does the owner's work, so an idle owner strands little.
  private static final int MOST_MESSAGES = 4096;
  private static final long MOST_BYTES = 2 << 20;
  private static final long[] NONE = {0};

  // The first element of each is its count.
  private long[] filling = NONE;
  private long[] spare = NONE;
  private long bytes;
  private volatile boolean hasMessages;

  /** Returns whether the inbox is now too full. */
  synchronized boolean send(long handle, long size) {
    int count = (int) filling[0] + 1;
    if (count == filling.length) filling = Arrays.copyOf(filling, Math.max(16, 2 * count));
    filling[0] = count;
    filling[count] = handle;
    bytes += size;
    if (count == 1) hasMessages = true;
    return count >= MOST_MESSAGES || bytes >= MOST_BYTES;
  }

  /** Returns the count and then the messages. They are good until the next call. */
  long[] takeAll() {
    return hasMessages ? swap() : NONE;
  }

  private synchronized long[] swap() {
    long[] full = filling;
    filling = spare;
    if (filling != NONE) filling[0] = 0;
    spare = full;
    bytes = 0;
    hasMessages = false;
    return full;
  }
}
