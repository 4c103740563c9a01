package io.heapsmith.internal.sites;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PaceTest {
  private static final long SECOND = 1_000_000_000;
  private static final long SAMPLE_NANOS = 5000;

  private final Pace pace = new Pace(0);
  private long now;

  /** Would sample each microsecond if it could. Returns the time that its samples took. */
  private long rush(long nanos) {
    long spent = 0;
    for (long end = now + nanos; now < end; spent += SAMPLE_NANOS) {
      int doublings = pace.doublings(now, 0);
      now += (1000L << doublings) + SAMPLE_NANOS;
      pace.spent(now - SAMPLE_NANOS, now, 1, doublings > 0);
    }
    return spent;
  }

  @Test
  void aFirstBurstIsSampledInFull() {
    rush(Pace.BURST_NANOS);
    assertThat(pace.doublings(now, 0)).isZero();
  }

  @Test
  void aLastingRushGetsItsShareOfTheTime() {
    rush(SECOND);
    assertThat(rush(10 * SECOND)).isBetween(9 * SECOND / Pace.SHARE, 11 * SECOND / Pace.SHARE);
  }

  @Test
  void calmNarrowsTheIntervalAgain() {
    rush(SECOND);
    assertThat(pace.doublings(now, 0)).isGreaterThan(5);
    assertThat(pace.doublings(now + 2 * SECOND, 0)).isZero();
  }

  @Test
  void theBytesOfANewPeakAreSampledFinely() {
    rush(SECOND);
    assertThat(pace.doublings(now, 1000)).isZero();
    pace.passed(2000);
    assertThat(pace.doublings(now, 1000)).isGreaterThan(5);
  }

  @Test
  void aPeakThatRisesInManyStepsDoesNotWidenTheIntervalFurther() {
    rush(SECOND);
    int before = pace.doublings(now, 0);
    for (long peak = 1000; peak <= 10_000_000; peak += 1000) {
      int doublings = pace.doublings(now, peak);
      pace.passed(2000);
      now += SAMPLE_NANOS;
      pace.spent(now - SAMPLE_NANOS, now, 1, doublings > 0);
    }
    assertThat(pace.doublings(now, 0)).isLessThanOrEqualTo(before);
  }
}
