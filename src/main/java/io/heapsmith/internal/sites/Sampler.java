package io.heapsmith.internal.sites;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Chooses allocations so that every byte has the same chance. One thread uses it at a time, and
 * keeps a countdown that starts at 0:
 *
 * <pre>{@code
 * if ((untilSample -= size) < 0) {
 *   long interval = sampler.choose(size, untilSample);
 *   untilSample = sampler.nextGap(size);
 *   if (interval != 0) sites.taken(handle, size, interval, block);
 * }
 * }</pre>
 *
 * <p>After {@link Sites#sampleEvery}, set the countdown to 0 for the change to hold at once.
 * Otherwise it holds from the end of the current gap.
 */
public final class Sampler {
  // A long gap is cut short, so that a thread soon learns of a narrower interval. The cuts lie so
  // many allocations apart that they cost next to nothing.
  private static final long SHORTEST_CUT = 1 << 20;
  private static final long ALLOCATIONS_TO_CUT = 512;
  private static final long LONGEST_CUT = 1L << 30;

  private final Sites sites;

  // Of the current gap.
  private long setting = -1;
  private long interval;
  private boolean wasCut;

  public Sampler(Sites sites) {
    this.sites = sites;
  }

  /**
   * Decides about the allocation that took the countdown below zero.
   *
   * @return the interval to weigh it by, or 0 if it is not a sample
   */
  public long choose(long size, long untilSample) {
    if (setting != sites.setting().number()) return byChance(size, sites.interval());
    // Gaps have no memory, so the bytes beyond a cut simply get their own chance.
    return wasCut ? byChance(-untilSample, interval) : interval;
  }

  private static long byChance(long bytes, long interval) {
    return interval != 0 && draw(interval) < bytes ? interval : 0;
  }

  /** Returns the countdown that follows an allocation of {@code size} bytes. */
  public long nextGap(long size) {
    setting = sites.setting().number();
    interval = sites.interval();
    long counted = Math.max(0, Math.min(size, LONGEST_CUT / ALLOCATIONS_TO_CUT));
    long cut = Math.max(SHORTEST_CUT, counted * ALLOCATIONS_TO_CUT);
    long gap = interval == 0 ? Long.MAX_VALUE : draw(interval);
    wasCut = gap >= cut;
    gap = Math.min(gap, cut);
    sites.passed(gap + counted);
    return gap;
  }

  private static long draw(long mean) {
    return (long) (-Math.log(1 - ThreadLocalRandom.current().nextDouble()) * mean);
  }
}
