package io.heapsmith.internal.binding;

/** Makes another thread pass a full memory barrier, so that it need not pass one itself. */
public final class Fences {
  private Fences() {}

  public static void fence(Thread other) {
    if (!other.isAlive()) return;
    if (CApi.problem() == null && fenceAllThreads()) return;
    // To read a stack the JVM must stop its thread, which is far slower and has the same effect.
    var unused = other.getStackTrace();
  }

  private static boolean fenceAllThreads() {
    CApi.acquire();
    try {
      return CApi.heapsmith_internal_fence_all_threads() != 0;
    } finally {
      CApi.release();
    }
  }
}
