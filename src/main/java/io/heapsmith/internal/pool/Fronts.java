package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Shortcut.PLACES;
import static io.heapsmith.internal.pool.Shortcut.idOf;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One allocator's fronts, and which thread uses which. Threads start on a few shared ones. A
 * platform thread that proves busy takes the one that it is using for its own, until it ends.
 */
final class Fronts {
  private static final int MOST_SHARED =
      Math.min(64, Integer.highestOneBit(2 * Runtime.getRuntime().availableProcessors() - 1));
  private static final int MOST_OWNERS = Handle.FRONTS - MOST_SHARED;
  // Each front keeps some memory to itself, so a small limit allows few.
  private static final long LIMIT_FOR_EACH = 2 << 20;
  private static final @Nullable Front[] NO_OWNERS = new Front[1];

  private final Settings settings;
  private final Arenas arenas;
  private final Budget budget;
  private final long firstArena;
  private final Shortcut shortcut;

  // Read with no lock. A front has only final fields and what its own lock guards.
  private @Nullable Front[] owned = NO_OWNERS;
  private final @Nullable Front[] shared;
  private Front[] all = {};

  private int owners;
  private int sharedCalls;
  private boolean closed;

  Fronts(Settings settings, Arenas arenas, Budget budget, long firstArena, Shortcut shortcut) {
    this.shortcut = shortcut;
    this.settings = settings;
    this.arenas = arenas;
    this.budget = budget;
    this.firstArena = firstArena;
    shared = new Front[(int) Long.highestOneBit(Math.min(MOST_SHARED, mostOwners()))];
  }

  private long mostOwners() {
    return Math.max(1, Math.min(MOST_OWNERS, settings.limit() / LIMIT_FOR_EACH));
  }

  /** The front that made a block; null for some made-up handles. */
  @Nullable Front homeOf(long handle) {
    Front[] fronts = all;
    return Handle.front(handle) < fronts.length ? fronts[Handle.front(handle)] : null;
  }

  synchronized Front[] all() {
    return all;
  }

  /** The front for the current thread to allocate from. */
  Front mine() {
    Thread me = Thread.currentThread();
    @Nullable Front[] places = owned;
    Front front = places[idOf(me) & (places.length - 1)];
    if (front != null && front.lock.isOwnedBy(me)) return front;
    int stripe = idOf(me) & (shared.length - 1);
    front = shared[stripe];
    // The count is racy, and so only a sample: the busier a thread, the sooner it is picked.
    if (front != null && ++sharedCalls < settings.callsToBias()) return front;
    return shareOrAdopt(me, stripe);
  }

  private synchronized Front shareOrAdopt(Thread me, int stripe) {
    if (closed) throw Blocks.closed();
    Front front = shared[stripe];
    if (front == null) {
      front = orphanOrNew();
      shared[stripe] = front;
    } else {
      sharedCalls = 0;
      if (!isVirtual(me) && makePlaceFor(me)) {
        front.lock.setOwner(me);
        owned[idOf(me) % PLACES] = front;
        shortcut.place(me, front.cache);
        owners++;
        shared[stripe] = null;
      }
    }
    return front;
  }

  private static boolean isVirtual(Thread thread) {
    return thread.getClass().getName().endsWith("VirtualThread");
  }

  // If a live thread has its place, it goes on sharing.
  private boolean makePlaceFor(Thread me) {
    if (owned == NO_OWNERS) owned = new Front[PLACES];
    forgetEndedOwners();
    return owned[idOf(me) % PLACES] == null && owners < mostOwners();
  }

  private void forgetEndedOwners() {
    for (int place = 0; place < owned.length; place++) {
      Front front = owned[place];
      if (front == null || front.lock.hasLiveOwner()) continue;
      front.lock.setOwner(null);
      owned[place] = null;
      owners--;
    }
  }

  private Front orphanOrNew() {
    forgetEndedOwners();
    for (Front front : all) {
      if (!front.lock.hasOwner() && !Arrays.asList(shared).contains(front)) return front;
    }
    int arena = (int) ((firstArena + all.length) & Integer.MAX_VALUE);
    Front[] more = Arrays.copyOf(all, all.length + 1);
    more[all.length] = new Front(all.length, settings, new Supply(arenas, arena, budget));
    VarHandle.releaseFence();
    all = more;
    shortcut.add(more[more.length - 1].cache);
    return more[more.length - 1];
  }

  /** Makes no more fronts. Returns those that there are. */
  synchronized Front[] close() {
    closed = true;
    return all;
  }
}
