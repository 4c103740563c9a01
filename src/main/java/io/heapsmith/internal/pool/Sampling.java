package io.heapsmith.internal.pool;

import io.heapsmith.internal.sites.Sampler;
import io.heapsmith.internal.sites.Sites;

/** One countdown to the next sample, for all of an allocator's threads. */
public final class Sampling {
  private final Sampler sampler;
  private long untilSample;

  Sampling(Sites sites) {
    sampler = new Sampler(sites);
  }

  /** Returns the interval to weigh these bytes by, or 0 if they are no sample. */
  public synchronized long count(long size) {
    if (size <= 0 || (untilSample -= size) >= 0) return 0;
    long interval = sampler.choose(size, untilSample);
    untilSample = sampler.nextGap(size);
    return interval;
  }

  synchronized void restart() {
    untilSample = 0;
  }
}
