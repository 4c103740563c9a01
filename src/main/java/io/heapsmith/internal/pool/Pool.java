package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.DEAD;
import static io.heapsmith.internal.pool.Blocks.NO_ROOM;

import io.heapsmith.AllocationSite;
import io.heapsmith.AllocatorStats;
import io.heapsmith.internal.census.Census;
import io.heapsmith.internal.census.Counted;
import io.heapsmith.internal.pool.Failures.Cause;
import io.heapsmith.internal.sites.Sites;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongBinaryOperator;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One allocator in its tree: its name, its budget, its children, and what happens when a request
 * finds no room. Its monitor guards the set of children, and is never held while it calls out.
 */
public final class Pool extends Shortcut implements Counted {
  // A listener that keeps saying "try again" is believed this often without freeing anything.
  private static final int PATIENCE = 16;

  /** What a whole tree shares. */
  private record Tree(Arenas arenas, Janitor janitor, Watching watching, Failures failures) {}

  public final Blocks blocks;
  public final String name;
  public final Sites sites;
  public final Sampling sampling;

  /** The largest request that could ever be met. */
  public final long largest;

  /** Blocks read this with no lock, as they would an array's element. */
  public boolean closed;

  private final @Nullable Pool parent;
  private final Tree tree;
  private final Settings settings;
  private final Budget budget;
  private final Store store;
  private final Set<Pool> children = new LinkedHashSet<>();
  private final AtomicLong refusals = new AtomicLong();
  private final Object closingLock = new Object();
  private final LongBinaryOperator allocateSlowly = this::place;
  private final LongBinaryOperator freeSlowly = this::release;
  private volatile @Nullable Pressure pressure;

  /** A root. With a delay of 0, memory goes back only when it is asked to. */
  public Pool(
      String name, Settings settings, long delayNanos, Watching watching, Failures failures) {
    this.parent = null;
    this.name = name;
    this.settings = settings;
    budget = new Budget(null, settings.limit());
    sites = new Sites(name, budget::peak);
    sampling = new Sampling(sites);
    tree =
        new Tree(
            new Arenas(budget), new Janitor(delayNanos, budget, this::tick), watching, failures);
    store = newStore(tree, settings, budget, 0);
    blocks = watching.inFrontOf(store, false, failures);
    largest = largestIn(tree, settings);
    Census.enrol(this);
  }

  private Pool(Pool parent, String name, long limit) {
    this.parent = parent;
    this.name = name;
    tree = parent.tree;
    settings = parent.settings.within(limit);
    budget = new Budget(parent.budget, limit);
    sites = parent.sites.child();
    sampling = new Sampling(sites);
    store = newStore(tree, settings, budget, idOf(Thread.currentThread()));
    blocks = tree.watching.inFrontOf(store, true, tree.failures);
    largest = largestIn(tree, settings);
  }

  private Store newStore(Tree tree, Settings settings, Budget budget, int firstArena) {
    // A watcher must see every call, so then our own shortcut leads nowhere.
    Shortcut shortcut = tree.watching.isOn() ? new Shortcut() : this;
    Fronts fronts = new Fronts(settings, tree.arenas, budget, firstArena, shortcut);
    return new Store(fronts, tree.arenas.space, tree.janitor, this::reclaim);
  }

  private static long largestIn(Tree tree, Settings settings) {
    return Math.min(settings.limit() & -Supply.PAGE, tree.arenas.space.largestMapping())
        - tree.watching.overhead();
  }

  public synchronized Pool child(String name, long limit) {
    if (closed) throw Blocks.closed();
    Pool child = new Pool(this, name, limit);
    children.add(child);
    return child;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public List<AllocationSite> sites() {
    return sites.list();
  }

  @Override
  public synchronized List<Pool> children() {
    return children.isEmpty() ? List.of() : new ArrayList<>(children);
  }

  private synchronized void forget(Pool child) {
    children.remove(child);
  }

  public void sampleEvery(long bytes) {
    sites.sampleEvery(bytes);
    sampling.restart();
    for (Pool child : children()) child.sampleEvery(bytes);
  }

  public void onPressure(@Nullable LongPredicate listener) {
    pressure = listener == null ? null : new Pressure(listener);
  }

  /** Returns a handle or {@link Blocks#NO_ROOM}. */
  public long allocate(long size, int alignment) {
    long handle = allocateQuickly(size, alignment);
    return handle != NO_ROOM ? handle : OutOfLine.call(allocateSlowly, size, alignment);
  }

  /** Makes the object of a {@link Loans loan}. */
  public interface Lender<T> {
    T lend(Pool pool, long handle, long address, int size);
  }

  /** Returns an object for a block from the current thread's cache; null if there is more to do. */
  public <T> @Nullable T lend(Lender<T> lender, long size, int alignment) {
    Cache cache = enter(size, alignment);
    if (cache == null) return null;
    long handle;
    long address;
    try {
      handle = cache.take((int) size, alignment);
      address = cache.lastAddress;
    } finally {
      cache.exit();
    }
    return handle == NO_ROOM ? null : lender.lend(this, handle, address, (int) size);
  }

  /** Ends a loan, now or when the front that made it reads its messages. */
  public <T> void takeBack(Loans<T> loans, T borrower, long handle) {
    store.takeBack(loans, borrower, handle);
  }

  public <T> void redeem(Loans<T> loans, T borrower, long handle) {
    store.redeem(loans, borrower, handle);
  }

  /** Returns false unless the block was live. */
  public boolean free(long handle) {
    sites.freed(handle);
    return freeQuickly(handle) || OutOfLine.call(freeSlowly, handle, 0) != 0;
  }

  private long place(long size, long wideAlignment) {
    int alignment = (int) wideAlignment;
    long handle = size >= 0 && size <= largest ? blocks.allocate(size, alignment) : NO_ROOM;
    return handle != NO_ROOM ? handle : retry(size, () -> blocks.allocate(size, alignment));
  }

  private long release(long handle, long unused) {
    return blocks.free(handle) ? 1 : 0;
  }

  public long allocateOrThrow(long size, int alignment) {
    long handle = allocate(size, alignment);
    if (handle == NO_ROOM) throw noRoomFor(size);
    return handle;
  }

  /** Makes an attempt that needs {@code size} bytes until it finds room, or throws. */
  public long persist(long size, LongSupplier attempt) {
    long handle = size >= 0 && size <= largest ? attempt.getAsLong() : NO_ROOM;
    if (handle == NO_ROOM) handle = retry(size, attempt);
    if (handle == NO_ROOM) throw noRoomFor(size);
    return handle;
  }

  private long retry(long size, LongSupplier attempt) {
    if (size < 0) throw new IllegalArgumentException("cannot allocate a negative size: " + size);
    if (closed) throw Blocks.closed();
    if (size <= largest && tree.watching.holdsBack()) {
      tightest(size).flush();
      long handle = attempt.getAsLong();
      if (handle != NO_ROOM) return handle;
    }
    Usage before = null;
    for (int tries = 1; size <= largest && relieve(size); tries++) {
      long handle = attempt.getAsLong();
      if (handle != NO_ROOM) return handle;
      if (tries % PATIENCE != 0) continue;
      Usage now = tightest(size).usage();
      if (before != null && now.requested() >= before.requested()) break;
      before = now;
    }
    for (Pool pool = this; pool != null; pool = pool.parent) pool.refusals.incrementAndGet();
    Pool full = tightest(size);
    Events.refused(full.name, size, full.budget.held(), full.budget.limit);
    return NO_ROOM;
  }

  /** Asks the listeners from this allocator up to the one that is full. */
  private boolean relieve(long size) {
    Pool full = tightest(size);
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
    return parent == null ? tree.arenas.available() : budget.headroom();
  }

  private void reclaim(long size) {
    Pool full = tightest(size);
    // Beyond the block itself, there should be room for a region to cut it from.
    full.shed(Math.max(0, size - full.room()) + Region.LARGEST);
  }

  private long shed(long bytes) {
    long shed = store.shed(bytes);
    for (Pool child : children()) shed += child.shed(bytes - shed);
    return shed;
  }

  private RuntimeException noRoomFor(long size) {
    Pool full = tightest(size);
    long mapping = tree.arenas.space.largestMapping();
    Cause cause = Cause.LIMIT;
    if (size > mapping && mapping < settings.limit()) cause = Cause.SIZE;
    else if (size <= full.room() && tree.arenas.space.wasRefused()) cause = Cause.SYSTEM;
    return tree.failures.refusal(
        new Failures.Refusal(
            size,
            cause,
            full.name,
            full.budget.held(),
            full.budget.limit,
            mapping,
            full.usage(),
            full.sites.largest()));
  }

  /** Returns the address of a range of a live block, or throws. */
  public long locate(long handle, long index, long length) {
    long address = locateQuickly(handle, index, length);
    return address != 0 ? address : locateOrThrow(handle, index, length);
  }

  private long locateOrThrow(long handle, long index, long length) {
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
    return tree.arenas.space.view(address, length);
  }

  /** Returns an address that native code may use. */
  public long expose(long address) {
    if (tree.arenas.space.isPaged()) return address;
    throw new UnsupportedOperationException("without the native library, a block has no address");
  }

  /** Its own and its descendants'. */
  public Usage usage() {
    Usage sum = blocks.usage();
    for (Pool child : children()) sum = sum.plus(child.usage());
    return sum;
  }

  public long headroom() {
    long own = budget.limit - usage().requested();
    return parent == null ? own : Math.min(own, parent.headroom());
  }

  @Override
  public AllocatorStats stats() {
    Usage usage = usage();
    return new AllocatorStats(
        usage.requested(),
        usage.blocks(),
        usage.cached(),
        budget.held(),
        budget.peak(),
        budget.limit,
        refusals.get(),
        budget.charges(),
        settings.algorithm(),
        settings.backend());
  }

  public void trim() {
    flush();
    tree.arenas.trim();
  }

  private void flush() {
    children().forEach(Pool::flush);
    blocks.flush();
  }

  /** Ends a period of {@link Decay} for the whole tree. Returns whether work is left. */
  boolean tick() {
    boolean left = sweep();
    return tree.arenas.tick() || left;
  }

  private boolean sweep() {
    boolean left = store.sweep(false);
    for (Pool child : children()) left |= child.sweep();
    return left;
  }

  public void close() {
    Closing closing = new Closing();
    String largestSites = sites.close();
    close(closing);
    closing.report(tree.failures, largestSites);
  }

  // A parent that closes waits for a child that another thread is closing.
  private void close(Closing closing) {
    synchronized (closingLock) {
      synchronized (this) {
        if (closed) return;
        closed = true;
      }
      for (Pool child : children()) child.close(closing);
      closing.attempt(() -> blocks.close(closing));
      closing.noteLeak(name);
      if (parent != null) {
        parent.forget(this);
      } else {
        Census.withdraw(this);
        tree.janitor.stop();
        tree.arenas.trim();
        closing.attempt(tree.watching::close);
      }
    }
  }
}
