package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.DEAD;
import static io.heapsmith.internal.pool.Blocks.NO_ROOM;
import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;

import io.heapsmith.Algorithm;
import io.heapsmith.AllocationSite;
import io.heapsmith.AllocatorStats;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.census.Census;
import io.heapsmith.internal.census.Counted;
import io.heapsmith.internal.pool.Failures.Cause;
import io.heapsmith.internal.sites.Sites;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongBinaryOperator;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One allocator in its tree: its name, its children, and what is tried before a request is refused.
 * Its monitor guards the set of children, and is never held while it calls out.
 */
public final class Pool implements Counted {
  // A listener that keeps saying "try again" is believed this often without freeing anything.
  private static final int PATIENCE = 16;
  // After so many small requests in a row for which emptying the caches did not make room, and a
  // listener did, it is living at the limit; then the caches are emptied once in so many.
  private static final int STEADY = 8;
  private static final int EVICTIONS_PER_EMPTYING = 1024;
  private static final int ANSWERS_PER_EMPTYING = 1024;

  public final Blocks blocks;
  public final Shortcut shortcut;

  /** The largest request that could ever be met. */
  public final long largest;

  /** Blocks read this with no lock, as they would an array's element. */
  public boolean closed;

  private final String name;
  private final @Nullable Pool parent;
  private final Tree tree;
  private final Watching watching;
  private final Failures failures;
  private final Tenant tenant;
  private final Budget budget;
  private final Sites sites;
  private final Store store;
  private final boolean isWatched;
  private final Set<Pool> children = new LinkedHashSet<>();
  private final LongBinaryOperator allocateSlowly = this::allocateSlowly;
  private final LongBinaryOperator place;
  private final LongBinaryOperator freeSlowly = this::freeSlowly;
  private volatile @Nullable Pressure pressure;
  private boolean hasEnded; // under the tenant's monitor

  public static Pool root(String name, Settings settings, Watching watching, Failures failures) {
    Tree tree = new Tree(settings);
    Pool root = new Pool(name, null, tree, tree.root, watching, failures);
    Census.enrol(root);
    return root;
  }

  private Pool(
      String name,
      @Nullable Pool parent,
      Tree tree,
      Budget budget,
      Watching watching,
      Failures failures) {
    this.name = name;
    this.parent = parent;
    this.tree = tree;
    this.budget = budget;
    this.watching = watching;
    this.failures = failures;
    long limit = parent == null ? budget.limit : Math.min(budget.limit, parent.tenant.limit);
    largest =
        Math.min(limit & -Pages.pageSize(), tree.space.largestMapping()) - watching.overhead();
    sites = parent == null ? new Sites(name, budget.peak::get) : parent.sites.child();
    tenant = tree.admit(budget, limit);
    store = new Store(tree, tenant, sites);
    boolean isSlab = tree.settings.algorithm() == Algorithm.SLAB;
    Blocks cut = isSlab ? store : new Heaps(store, tree.settings, tree.space, limit);
    blocks = watching.inFrontOf(cut, parent != null, failures);
    isWatched = blocks != store;
    shortcut = store.shortcut;
    if (isWatched) shortcut.close();
    place = (size, alignment) -> blocks.allocate(size, (int) alignment);
  }

  public synchronized Pool child(String name, long limit) {
    if (closed) throw Blocks.closed();
    Pool child = new Pool(name, this, tree, new Budget(budget, limit), watching, failures);
    children.add(child);
    return child;
  }

  @Override
  public synchronized List<Pool> children() {
    return children.isEmpty() ? List.of() : new ArrayList<>(children);
  }

  @Override
  public String name() {
    return name;
  }

  public void onPressure(@Nullable LongPredicate listener) {
    pressure = listener == null ? null : new Pressure(listener);
  }

  // ---- Blocks. A call that returns a handle returns NO_ROOM for a refusal. ----

  /** For a handle, after the shortcut has failed. */
  public long allocate(long size, int alignment) {
    return OutOfLine.call(allocateSlowly, size, alignment);
  }

  private long allocateSlowly(long size, long alignment) {
    long handle = place(size, alignment);
    if (handle != NO_ROOM) sample(handle, size, null);
    return handle;
  }

  /** The rare call. Pass its block to {@link #sample}. */
  public long place(long size, long alignment) {
    return persist(place, size, alignment);
  }

  /** Takes the object that the user holds, or null for a handle. It never throws. */
  public void sample(long handle, long size, @Nullable Object block) {
    long interval = countForSample(size);
    if (interval == 0) return;
    if (!isWatched) store.markSampled(handle);
    sites.taken(handle, size, interval, block);
  }

  private long countForSample(long size) {
    try {
      return store.countForSample(size);
    } catch (VirtualMachineError unsampled) {
      return 0;
    }
  }

  /** Returns false unless the block was live. */
  public boolean free(long handle) {
    return OutOfLine.call(freeSlowly, handle, 0) != 0;
  }

  private long freeSlowly(long handle, long unused) {
    OutOfLine.needStack(tree.settings.backend());
    if (isWatched || store.isSampled(handle)) sites.freed(handle);
    return blocks.free(handle) ? 1 : 0;
  }

  /**
   * Makes an attempt, given the size and {@code other}, until it finds room or is refused. It is
   * called out of line: an object that the compiler had optimised away can fail to be made when it
   * is needed after all, and that error skips the caller's catch blocks.
   */
  public long persist(LongBinaryOperator attempt, long size, long other) {
    if (size < 0) throw new IllegalArgumentException("cannot allocate a negative size: " + size);
    int evictions = store.seats.current().evictions;
    boolean isSteady =
        size <= LARGEST_SLOT && evictions >= STEADY && evictions % EVICTIONS_PER_EMPTYING != 0;
    long handle = size <= largest ? tryOnce(attempt, size, other, isSteady) : NO_ROOM;
    return handle != NO_ROOM ? handle : retry(attempt, size, other, isSteady);
  }

  // At the limit most attempts fail, or find the slot that a listener has just freed.
  private long tryOnce(LongBinaryOperator attempt, long size, long other, boolean mayGuess) {
    if (mayGuess && attempt == place && !isWatched) {
      long handle = shortcut.allocateUncounted(size, (int) other);
      if (handle != NO_ROOM || store.seemsFull(size, (int) other)) return handle;
    }
    OutOfLine.needStack(tree.settings.backend());
    return OutOfLine.call(attempt, size, other);
  }

  /** Returns the block's handle, new or not; or a refusal, or {@link Blocks#DEAD}. */
  public long tryResize(long handle, long size, @Nullable Object block) {
    long before = blocks.sizeOf(handle);
    boolean wasSample = isWatched || store.isSampled(handle);
    long resized = blocks.resize(handle, size);
    if (resized != NO_ROOM && resized != DEAD)
      follow(handle, resized, size, wasSample, countForSample(size - before), block);
    return resized;
  }

  /** Returns the block's handle, new or not; or {@link Blocks#DEAD}. */
  public long relocate(long handle, @Nullable Object block) {
    boolean wasSample = isWatched || store.isSampled(handle);
    long moved = blocks.relocate(handle);
    if (moved != handle && moved != DEAD)
      follow(handle, moved, blocks.sizeOf(moved), wasSample, 0, block);
    return moved;
  }

  private void follow(
      long old, long handle, long size, boolean wasSample, long interval, @Nullable Object block) {
    if ((wasSample || interval != 0)
        && sites.resized(old, handle, size, interval, block)
        && !isWatched) store.markSampled(handle);
  }

  // ---- At the limit ----

  /** The one place that decides what to try before refusing: the caches, then the listeners. */
  private long retry(LongBinaryOperator attempt, long size, long other, boolean isSteady) {
    if (closed) throw Blocks.closed();
    if (size > largest) return refuse(size);
    Pool full = tightest(size);
    Cache cache = store.seats.current();
    long handle = !isSteady && full.reclaim() ? tryOnce(attempt, size, other, false) : NO_ROOM;
    if (handle != NO_ROOM) {
      cache.evictions = 0;
      return handle;
    }
    handle = askListeners(attempt, size, other, full, isSteady);
    cache.evictions = handle == NO_ROOM ? 0 : Math.max(cache.evictions + 1, 1);
    if (handle == NO_ROOM && isSteady) {
      full.reclaim();
      handle = tryOnce(attempt, size, other, false);
    }
    return handle != NO_ROOM ? handle : refuse(size);
  }

  /** Makes an attempt after each answer, for as long as the answers free something. */
  private long askListeners(
      LongBinaryOperator attempt, long size, long other, Pool full, boolean isSteady) {
    Cache cache = store.seats.current();
    long inCache = cache.requested;
    long live = Long.MAX_VALUE;
    long mine = Long.MAX_VALUE;
    boolean startedTally = false;
    try {
      for (long answers = 1; relieve(size, full); answers++) {
        boolean isDue = answers % PATIENCE == 0;
        if (!isSteady || answers % ANSWERS_PER_EMPTYING == 0) full.reclaim();
        long handle = tryOnce(attempt, size, other, isSteady && !isDue);
        if (handle != NO_ROOM) return handle;
        if (!isDue) continue;
        boolean hasFreed = cache.requested < inCache;
        inCache = cache.requested;
        if (hasFreed) continue;
        // The frees may have gone to a relative, and other threads may take the room at once.
        if (tree.tallies.mine() == null) {
          startedTally = true;
          tree.caches.emptyMine();
        }
        long liveNow = tree.caches.requested(full.budget);
        long mineNow = tree.tallies.start().get();
        if (liveNow >= live && mineNow >= mine) break;
        live = liveNow;
        mine = mineNow;
      }
      return NO_ROOM;
    } finally {
      if (startedTally) tree.tallies.stop();
    }
  }

  /** Empties the caches under this limit. Returns false if they were empty. */
  private boolean reclaim() {
    OutOfLine.needStack(tree.settings.backend());
    if (isWatched) flushWatchers();
    return tree.caches.emptyWithin(budget, true) || isWatched;
  }

  private void flushWatchers() {
    children().forEach(Pool::flushWatchers);
    blocks.flush();
  }

  /** Asks the listeners from this allocator up to the one that is full. */
  private boolean relieve(long size, Pool full) {
    for (Pool pool = this; pool != null; pool = pool == full ? null : pool.parent) {
      Pressure listener = pool.pressure;
      if (listener != null && listener.relieve(size)) return true;
    }
    return false;
  }

  /** The nearest limit that the size passes by itself; or else the one with the least room. */
  private Pool tightest(long size) {
    if (parent == null || size > budget.limit) return this;
    Pool above = parent.tightest(size);
    return size > above.budget.limit || above.room() < room() ? above : this;
  }

  private long room() {
    return budget.limit - budget.held.get() + (parent == null ? tree.pages.idleBytes() : 0);
  }

  private long refuse(long size) {
    for (Budget above = budget; above != null; above = above.parent) above.refusals.addAndGet(1);
    Pool full = tightest(size);
    Events.refused(full.name, size, full.budget.held.get(), full.budget.limit);
    return NO_ROOM;
  }

  public RuntimeException noRoomFor(long size) {
    Pool full = tightest(size);
    long mapping = tree.space.largestMapping();
    Cause cause = Cause.LIMIT;
    if (size > mapping && mapping < tenant.limit) cause = Cause.SIZE;
    else if (size <= full.room() && tree.space.wasRefused()) cause = Cause.SYSTEM;
    return failures.refusal(
        new Failures.Refusal(
            size,
            cause,
            full.name,
            full.budget.held.get(),
            full.budget.limit,
            mapping,
            full.usage(),
            full.sites.largest()));
  }

  // ---- Access ----

  /** For a block that has just been allocated; 0 if it has ended since. */
  public long addressOf(long handle) {
    return isWatched ? blocks.locate(handle, 0, 0) : tree.regions.addressOf(handle);
  }

  /** Returns the address of a range of a live block, or throws. */
  public long locate(long handle, long index, long length) {
    long address = blocks.locate(handle, index, length);
    if (address == 0) throw outside(index, length, sizeOf(handle));
    return address;
  }

  public long sizeOf(long handle) {
    return live(blocks.sizeOf(handle), handle);
  }

  /** Returns the result of a call on a handle, or throws if it is {@link Blocks#DEAD}. */
  public long live(long result, long handle) {
    if (result == DEAD) throw notLive(handle);
    return result;
  }

  public RuntimeException notLive(long handle) {
    if (closed) return Blocks.closed();
    return new IllegalArgumentException(
        "0x"
            + Long.toHexString(handle)
            + " is not a live handle of this allocator: it was freed or moved, or is foreign");
  }

  public static IndexOutOfBoundsException outside(long index, long length, long size) {
    return new IndexOutOfBoundsException(
        length + " bytes at index " + index + " do not lie in a block of " + size);
  }

  public ByteBuffer view(long address, int length) {
    return tree.space.view(address, length);
  }

  /** Returns an address that native code may use. */
  public long expose(long address) {
    if (tree.space.isPaged()) return address;
    throw new UnsupportedOperationException("without the native library, a block has no address");
  }

  // ---- Figures, which include the descendants' ----

  public Usage usage() {
    return tree.caches.usage(budget);
  }

  public long headroom() {
    long own = budget.limit - tree.caches.requested(budget);
    return parent == null ? own : Math.min(own, parent.headroom());
  }

  @Override
  public AllocatorStats stats() {
    Usage usage = usage();
    return new AllocatorStats(
        usage.requested(),
        usage.blocks(),
        usage.cached(),
        budget.held.get(),
        budget.peak.get(),
        budget.limit,
        budget.refusals.get(),
        budget.growths.get(),
        tree.settings.algorithm(),
        tree.settings.backend());
  }

  @Override
  public List<AllocationSite> sites() {
    return sites.list();
  }

  public void sampleEvery(long bytes) {
    sites.sampleEvery(bytes);
    store.restartSampling();
    for (Pool child : children()) child.sampleEvery(bytes);
  }

  // ---- Giving back ----

  public void trim() {
    reclaim();
    tree.pages.trim();
  }

  public void close() {
    Closing closing = new Closing();
    String largestSites = sites.close();
    close(closing);
    closing.report(failures, largestSites);
  }

  // A parent waits for a child that another thread is closing. After an error, a second close goes
  // on from where the first stopped.
  private void close(Closing closing) {
    OutOfLine.needStack(tree.settings.backend());
    synchronized (tenant) {
      if (hasEnded) return;
      synchronized (this) {
        closed = true;
      }
      for (Pool child : children()) child.close(closing);
      closing.attempt(() -> blocks.close(closing));
      if (parent != null) {
        synchronized (parent) {
          parent.children.remove(this);
        }
        tree.dismiss(tenant);
      } else {
        Census.withdraw(this);
        tree.janitor.stop();
        tree.pages.close();
      }
      hasEnded = true;
      closing.noteLeak(name);
      if (parent == null) closing.attempt(watching::close);
    }
  }
}
