package io.heapsmith.internal.sites;

import io.heapsmith.AllocationSite;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The live samples of one tree of allocators. Its monitor guards them, and is held neither while a
 * trace is read nor while it calls out.
 */
final class Samples {
  /** Enough for a site with a hundredth of the bytes to have dozens. */
  static final int MOST = 4096;

  // A trace is large and keeps its classes loaded, so only the newest samples still have theirs.
  private static final int TRACES = 256;
  private static final int MOST_LOGGED = 256;

  final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  /** The narrowest interval for which there is room. */
  volatile long floor;

  /** How often a sample has come, changed or gone. */
  volatile long changes;

  private final Map<Key, Sample> live = new HashMap<>();
  private final Stacks stacks = new Stacks();
  private final Set<List<StackTraceElement>> logged = new HashSet<>();
  private final @Nullable Sample[] newest = new Sample[TRACES];
  private int next;

  // Reused, so that a free works when the Java heap is full.
  private final Key probe = new Key();

  private static final class Key {
    private @Nullable Account account;
    private long handle;

    Key set(Account account, long handle) {
      this.account = account;
      this.handle = handle;
      return this;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key key && key.account == account && key.handle == handle;
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(account) + Long.hashCode(handle * 0x9E3779B97F4A7C15L);
    }
  }

  void add(Sample sample) {
    Sample older;
    synchronized (this) {
      if (!sample.account.isOpen()) return;
      put(sample);
      if (live.size() > MOST) thin();
      older = newest[next];
      newest[next] = sample;
      next = (next + 1) % TRACES;
    }
    if (older != null) resolve(older);
  }

  private void put(Sample sample) {
    remove(sample.account, sample.handle);
    live.put(new Key().set(sample.account, sample.handle), sample);
    count(sample, 1);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // under the lock
  private void count(Sample sample, int change) {
    sample.account.count(change);
    changes++;
  }

  synchronized void remove(Account account, long handle) {
    Sample sample = live.remove(probe.set(account, handle));
    if (sample == null) return;
    count(sample, -1);
    end(sample);
    if (live.size() < MOST / 4) floor = 0;
  }

  private static void end(Sample sample) {
    sample.clear();
    sample.trace = null;
  }

  /** Returns whether the block was a sample, and still is. */
  synchronized boolean resize(Account account, long old, long handle, long size, long interval) {
    Sample sample = live.remove(probe.set(account, old));
    if (sample == null) return false;
    count(sample, -1);
    if (!sample.survives(size, sample.interval)) {
      end(sample);
      return false;
    }
    if (interval != 0) sample.interval = Math.min(sample.interval, interval);
    sample.handle = handle;
    put(sample);
    return true;
  }

  /** Keeps those samples that wider intervals would have chosen, until a quarter is gone. */
  private void thin() {
    while (live.size() > MOST * 3 / 4) {
      long narrowest = Long.MAX_VALUE;
      for (Sample sample : live.values()) narrowest = Math.min(narrowest, sample.interval);
      long wider = 2 * narrowest;
      for (Sample sample : new ArrayList<>(live.values())) {
        if (sample.interval < wider && !sample.survives(sample.size, wider))
          remove(sample.account, sample.handle);
      }
      floor = wider;
    }
  }

  private void resolve(Sample sample) {
    Throwable trace = sample.trace;
    if (trace == null) return;
    List<StackTraceElement> stack = Stacks.of(trace);
    synchronized (this) {
      sample.stack = stacks.shared(stack);
      sample.trace = null;
    }
  }

  /** Marks the samples whose Blocks were collected, and returns their stacks that are news. */
  List<List<StackTraceElement>> findDropped() {
    List<List<StackTraceElement>> news = new ArrayList<>();
    while (collected.poll() instanceof Sample sample) {
      resolve(sample);
      synchronized (this) {
        if (!isLive(sample)) continue;
        sample.dropped = true;
        count(sample, 0);
        if (logged.size() < MOST_LOGGED && logged.add(sample.stack)) news.add(sample.stack);
      }
    }
    return news;
  }

  private boolean isLive(Sample sample) {
    return live.get(probe.set(sample.account, sample.handle)) == sample;
  }

  private synchronized List<Sample> within(Account account) {
    List<Sample> found = new ArrayList<>();
    for (Sample sample : live.values()) if (sample.account.isWithin(account)) found.add(sample);
    return found;
  }

  /** The sites of an allocator and its descendants, the most bytes first. */
  List<AllocationSite> sites(Account account) {
    List<Sample> samples = within(account);
    for (Sample sample : samples) resolve(sample);
    @SuppressWarnings("IdentityHashMapUsage") // equal stacks are shared
    Map<List<StackTraceElement>, Sum> sums = new IdentityHashMap<>();
    long now = System.nanoTime();
    synchronized (this) {
      for (Sample sample : samples)
        if (isLive(sample))
          sums.computeIfAbsent(sample.stack, unused -> new Sum()).add(sample, now);
    }
    return sums.entrySet().stream()
        .map(entry -> entry.getValue().at(entry.getKey()))
        .sorted(Comparator.comparingLong(AllocationSite::bytes).reversed())
        .toList();
  }

  private static final class Sum {
    private double bytes;
    private double blocks;
    private double dropped;
    private double byteNanos;

    void add(Sample sample, long now) {
      double weight = sample.weight();
      double share = weight * sample.size;
      blocks += weight;
      bytes += share;
      byteNanos += share * (now - sample.bornAt);
      if (sample.dropped) dropped += share;
    }

    AllocationSite at(List<StackTraceElement> stack) {
      Duration age = Duration.ofNanos(Math.round(byteNanos / bytes));
      return new AllocationSite(
          stack, Math.round(bytes), Math.round(blocks), Math.round(dropped), age);
    }
  }

  synchronized void removeAll(Account account) {
    for (Sample sample : within(account)) remove(sample.account, sample.handle);
  }
}
