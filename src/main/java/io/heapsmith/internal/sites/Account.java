package io.heapsmith.internal.sites;

import org.jspecify.annotations.Nullable;

/** One allocator's place in its tree. Its count changes only under the lock of {@code Samples}. */
final class Account {
  final @Nullable Account parent;

  /** Its own and its descendants'. */
  volatile int samples;

  volatile boolean closed;

  Account(@Nullable Account parent) {
    this.parent = parent;
  }

  boolean isWithin(Account ancestor) {
    Account account = this;
    while (account != null && account != ancestor) account = account.parent;
    return account != null;
  }

  boolean isOpen() {
    Account account = this;
    while (account != null && !account.closed) account = account.parent;
    return account == null;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // under the lock
  void count(int change) {
    for (Account account = this; account != null; account = account.parent)
      account.samples += change;
  }
}
