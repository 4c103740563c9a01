package io.heapsmith.internal.sites;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.heapsmith.AllocationSite;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Drives the sampling as an allocator would. Each tolerance is over six standard deviations. */
class EstimateTest {
  private long peak;
  // A peak that always rises keeps the pace, and so the clock, out of these tests.
  private final Sites sites = new Sites("", () -> peak += 1 << 30);
  private final Sampler sampler = new Sampler(sites);
  private long untilSample;

  @AfterEach
  void close() {
    sites.close();
  }

  private long count(long size) {
    if (size <= 0 || (untilSample -= size) >= 0) return 0;
    long interval = sampler.choose(size, untilSample);
    untilSample = sampler.nextGap(size);
    return interval;
  }

  private void allocate(long handle, long size) {
    long interval = count(size);
    if (interval != 0) sites.taken(handle, size, interval, null);
  }

  private long estimate() {
    return sites.list().stream().mapToLong(AllocationSite::bytes).sum();
  }

  @ParameterizedTest
  @CsvSource({"100, 1000", "1000, 1000", "4096, 4000000", "2000000000, 4000000000"})
  void eachByteHasTheSameChanceThoughGapsAreCut(long size, long interval) {
    sites.sampleEvery(interval);
    long allocations = 20_000 * interval / size;
    long chosen = 0;
    for (long i = 0; i < allocations; i++) if (count(size) != 0) chosen++;
    double expected = allocations * -Math.expm1(-(double) size / interval);
    assertThat((double) chosen).isCloseTo(expected, withinPercentage(5));
  }

  @Test
  void samplesOfDifferentIntervalsAddUp() {
    for (int i = 0; i < 200_000; i++) {
      if (i % 50_000 == 0) sites.sampleEvery(i % 100_000 == 0 ? 8000 : 30_000);
      allocate(i, 100);
    }
    assertThat(estimate()).isCloseTo(20_000_000, withinPercentage(20));
  }

  @Test
  void tooManySamplesAreThinnedWithoutBias() {
    sites.sampleEvery(1);
    for (int i = 0; i < 50_000; i++) allocate(i, 100);
    assertThat(estimate()).isCloseTo(5_000_000, withinPercentage(15));
    assertThat(sites.interval()).isGreaterThan(5_000_000 / Samples.MOST / 2);
    for (int i = 0; i < 50_000; i++) sites.freed(i);
    assertThat(sites.list()).isEmpty();
    assertThat(sites.interval()).isEqualTo(1);
  }

  @Test
  void blocksThatGrowAndShrinkAgainAndAgainAreNotOvercounted() {
    sites.sampleEvery(1000);
    for (int i = 0; i < 10_000; i++) {
      allocate(i, 100);
      for (int round = 0; round < 10; round++) {
        sites.resized(i, i, 200, count(100), null);
        sites.resized(i, i, 100, 0, null);
      }
    }
    assertThat(estimate()).isCloseTo(1_000_000, withinPercentage(20));
  }

  @Test
  void aMovedSampleAnswersToItsNewHandleAlone() {
    sites.taken(1, 100, 1, null);
    assertThat(sites.resized(1, 2, 100, 0, null)).isTrue();
    sites.freed(1);
    sites.child().freed(2);
    assertThat(estimate()).isEqualTo(100);
    sites.freed(2);
    assertThat(estimate()).isZero();
  }

  @Test
  void theTextOfARefusalIsReused() {
    sites.taken(1, 100, 1, null);
    int rebuilt = 0;
    for (int i = 0; i < 1000; i++) if (!isSame(sites.largest(), sites.largest())) rebuilt++;
    assertThat(rebuilt).isLessThan(100);
  }

  @SuppressWarnings("InfiniteRecursion")
  private void sampleAtEveryDepth(long handle) {
    try {
      sampleAtEveryDepth(handle + 1);
    } catch (StackOverflowError full) {
      // The calls below then run with a little more room each time.
    }
    sites.taken(handle, 100, 1, null);
    sites.freed(handle);
  }

  @Test
  void aFullStackLeavesNoLockHeld() throws InterruptedException {
    sites.taken(0, 100, 1, null);
    assertThat(estimate()).isEqualTo(100);
    Thread deep = new Thread(null, () -> sampleAtEveryDepth(1), "deep", 128 << 10);
    deep.start();
    deep.join();
    sites.taken(-1, 1 << 30, 1, null);
    assertThat(estimate()).isGreaterThan(1 << 30);
  }

  private static boolean isSame(Object one, Object other) {
    return one == other;
  }
}
