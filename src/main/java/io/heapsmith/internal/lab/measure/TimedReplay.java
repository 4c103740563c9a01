package io.heapsmith.internal.lab.measure;

/** Timed passes over a trace from Java, as native/lab/timing.c makes them from C. */
abstract class TimedReplay {
  static final long NOT_YET_AGED = -1;

  private static final long ROUND_NS = 8_000_000;
  // Short stretches get the loop compiled as a method, not only on the stack.
  private static final int STRETCH = 4096;

  final TraceFile trace;

  TimedReplay(TraceFile trace) {
    this.trace = trace;
  }

  /** Makes some calls, and writes a byte of each block. Returns how many requests were refused. */
  abstract long replay(int from, int to);

  abstract void freeEverything();

  /** Called after each pass, outside its time. Returns whether the pass is to count. */
  boolean afterPass(long failed) {
    return true;
  }

  /** One round: the quickest pass's nanoseconds, and the last pass's refusals. */
  final long[] time() {
    return passesFor(ROUND_NS);
  }

  final long[] passesFor(long nanoseconds) {
    long best = Long.MAX_VALUE;
    long failed = 0;
    long deadline = System.nanoTime() + nanoseconds;
    // A pass that is long beside the round has no need of another to warm the caches.
    for (int passes = 0;
        passes < (best < 2 * ROUND_NS ? 2 : 1) || System.nanoTime() < deadline;
        passes++) {
      freeEverything();
      failed = 0;
      long start = System.nanoTime();
      for (int from = 0; from < trace.count(); from += STRETCH)
        failed += replay(from, Math.min(from + STRETCH, trace.count()));
      long elapsed = System.nanoTime() - start;
      if (afterPass(failed)) best = Math.min(best, elapsed);
      else passes = -1;
    }
    return new long[] {best, failed};
  }
}
