package io.heapsmith.internal.pool;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The blocks that other threads have freed, until the front's owner reads them. */
final class Inbox {
  // Past either of these the sender does the owner's work, so an idle owner strands little.
  private static final int MOST_MESSAGES = 4096;
  private static final long MOST_BYTES = 2 << 20;
  private static final int FIRST_LENGTH = 16;

  /** Handles, and the objects of loans. */
  static final class Messages {
    long[] handles = {};
    int handleCount;
    Object[] borrowers = {};
    int borrowerCount;
    @Nullable Loans<Object> loans;
    long bytes;

    void clear() {
      Arrays.fill(borrowers, 0, borrowerCount, null);
      handleCount = 0;
      borrowerCount = 0;
      bytes = 0;
    }
  }

  private volatile @Nullable Messages filling;
  private @Nullable Messages spare;
  private @Nullable Messages taken;

  /** Returns whether the inbox is now too full. */
  synchronized boolean send(long handle, long size) {
    Messages to = open();
    if (to.handleCount == to.handles.length)
      to.handles = Arrays.copyOf(to.handles, Math.max(FIRST_LENGTH, 2 * to.handleCount));
    to.handles[to.handleCount++] = handle;
    return isFull(to, size);
  }

  /** Likewise. An allocator has one kind of loan. */
  @SuppressWarnings("unchecked")
  synchronized <T> boolean send(Loans<T> loans, T borrower) {
    Messages to = open();
    if (to.loans == null) to.loans = (Loans<Object>) loans;
    if (to.borrowerCount == to.borrowers.length)
      to.borrowers = Arrays.copyOf(to.borrowers, Math.max(FIRST_LENGTH, 2 * to.borrowerCount));
    to.borrowers[to.borrowerCount++] = borrower;
    return isFull(to, loans.sizeOf(borrower));
  }

  private Messages open() {
    Messages messages = filling;
    if (messages != null) return messages;
    messages = spare != null ? spare : new Messages();
    spare = null;
    filling = messages;
    return messages;
  }

  private static boolean isFull(Messages messages, long added) {
    messages.bytes += added;
    return messages.handleCount + messages.borrowerCount >= MOST_MESSAGES
        || messages.bytes >= MOST_BYTES;
  }

  /** Returns null if there are none. The reader clears them before it calls again. */
  @Nullable Messages takeAll() {
    return filling == null ? null : swap();
  }

  private synchronized @Nullable Messages swap() {
    spare = taken;
    taken = filling;
    filling = null;
    return taken;
  }
}
