package io.heapsmith.internal.sites;

import io.heapsmith.AllocationSite;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One allocator's sampled blocks. Thread-safe. All but {@link #freed} and {@link #sampleEvery} may
 * log, so call them with no lock held. A handle that is no sample, or no longer one, is ignored.
 */
public final class Sites {
  /**
   * A site of 10 MiB gets 80 samples, and is off by a factor of two less than once in a million.
   */
  static final long USUAL_INTERVAL = 128 << 10;

  // Wider is as good as off, and might overflow when it is doubled.
  private static final long WIDEST = 1L << 42;
  private static final long TEXT_LIFE_NANOS = 1_000_000_000;
  private static final Setting USUAL = new Setting(USUAL_INTERVAL, 0);
  private static final AtomicLong SETTINGS = new AtomicLong();

  /** Of an allocator's and its ancestors', the one with the highest number holds. */
  record Setting(long interval, long number) {}

  private record Text(String lines, int samples, long changes, long madeAt) {}

  private final Tree tree;
  private final @Nullable Sites parent;
  private final Account account;
  private volatile Setting own = USUAL;
  private volatile @Nullable Text text;

  /**
   * For a root allocator.
   *
   * @param peak the most bytes that it has held; quick, and with no lock
   */
  public Sites(String name, LongSupplier peak) {
    tree = new Tree(name, peak);
    parent = null;
    account = tree.root;
  }

  private Sites(Sites parent) {
    tree = parent.tree;
    this.parent = parent;
    account = new Account(parent.account);
  }

  /** Two small objects, of which the parent keeps no record. */
  public Sites child() {
    return new Sites(this);
  }

  /** Sets the interval of this allocator and its descendants; 0 for no more samples. */
  public void sampleEvery(long bytes) {
    if (bytes < 0) {
      throw new IllegalArgumentException(
          "cannot sample every " + bytes + " bytes; give a positive number, or 0 for no samples");
    }
    own = new Setting(Math.min(bytes, WIDEST), SETTINGS.incrementAndGet());
  }

  Setting setting() {
    Setting latest = own;
    for (Sites above = parent; above != null; above = above.parent) {
      Setting other = above.own;
      if (other.number > latest.number) latest = other;
    }
    return latest;
  }

  /** The mean gap for now; 0 for no samples. */
  long interval() {
    long asked = setting().interval;
    if (asked == 0) return 0;
    long widened = asked << tree.pace.doublings(System.nanoTime(), tree.peak.getAsLong());
    return Math.max(Math.min(widened, WIDEST), tree.samples.floor);
  }

  void passed(long bytes) {
    tree.pace.passed(bytes);
  }

  /**
   * Records the current stack for a block that a {@link Sampler} chose. It never throws.
   *
   * @param block the object that the user holds; null for a handle
   */
  public void taken(long handle, long size, long interval, @Nullable Object block) {
    if (size <= 0) return;
    try {
      long start = System.nanoTime();
      Sample sample = new Sample(account, start, block, tree.samples.collected);
      sample.handle = handle;
      sample.size = size;
      sample.interval = interval;
      tree.samples.add(sample);
      tree.announce();
      tree.logDropped();
      // Whoever asks for a narrower interval grants as much more time.
      long asked = setting().interval;
      double part = Math.min(1, (double) asked / USUAL_INTERVAL);
      boolean wasWidened = interval > Math.max(asked, tree.samples.floor);
      tree.pace.spent(start, System.nanoTime(), part, wasWidened);
    } catch (VirtualMachineError | LinkageError | RuntimeException lost) {
      // The caller has its block and must not lose it, be it to a full stack or a broken logger.
    }
  }

  /**
   * Call it before the handle can be given out again, and keep the Block reachable until it
   * returns. It allocates nothing.
   */
  public void freed(long handle) {
    if (account.samples != 0) tree.samples.remove(account, handle);
  }

  /**
   * A block has moved or changed its size. The bytes that any block grows by go through a {@link
   * Sampler} like an allocation, or else a buffer that starts small would never be seen. Call it if
   * the block was a sample, or if its growth was chosen.
   *
   * @param interval what the sampler said of the growth; 0 if there was none
   * @return whether the block may be a sample from now on
   */
  public boolean resized(long old, long handle, long size, long interval, @Nullable Object block) {
    try {
      if (account.samples != 0 && tree.samples.resize(account, old, handle, size, interval))
        return true;
    } catch (VirtualMachineError lost) {
      // The caller must learn the new handle.
      return true;
    }
    if (interval != 0) taken(handle, size, interval, block);
    return interval != 0;
  }

  /** Logs new sites of dropped Blocks, as each sample and each report also does. */
  public void logDropped() {
    if (account.samples != 0) tree.logDropped();
  }

  /** Its own and its descendants', the most bytes first. */
  public List<AllocationSite> list() {
    return tree.sites(account);
  }

  /**
   * Lines about the largest sites, to append to a message; empty if there are none. They are reused
   * for up to a second while few samples change, as a full allocator refuses again and again.
   */
  public String largest() {
    int samples = account.samples;
    if (samples == 0) return "";
    long changes = tree.samples.changes;
    long now = System.nanoTime();
    Text last = text;
    if (last == null
        || (changes - last.changes) * 8 > last.samples
        || now - last.madeAt > TEXT_LIFE_NANOS) {
      text = last = new Text(SiteText.largest(list()), samples, changes, now);
    }
    return last.lines;
  }

  /**
   * Forgets its samples and its descendants'. Call it before the children close.
   *
   * @return what {@link #largest} would have said, for a report of leaks
   */
  public String close() {
    account.closed = true;
    try {
      return SiteText.largest(list());
    } catch (VirtualMachineError | RuntimeException lost) {
      // The allocator must close all the same.
      return "";
    } finally {
      if (account.samples != 0) tree.samples.removeAll(account);
      if (parent == null) tree.close();
    }
  }
}
