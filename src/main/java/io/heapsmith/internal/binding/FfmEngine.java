package io.heapsmith.internal.binding;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * Makes the frequent calls through {@code java.lang.foreign}, and leaves the rest to JNA. Only
 * calls that are sure to be short are critical: not a batch, a reallocation that may copy, or any
 * call of an algorithm that takes linear time.
 */
public final class FfmEngine extends JnaEngine {
  private static final int FIRST_JAVA = 22;
  private static final int COMPACT = 4; // HEAPSMITH_COMPACT
  private static final @Nullable String PROBLEM = load();

  // A class of their own, so that they are linked only where they can be.
  private static final class Calls {
    private static final Downcalls C = new Downcalls();
    static final MethodHandle QUICK_ALLOCATE = C.link("heapsmith_allocate", long.class, 2, true);
    static final MethodHandle QUICK_FREE = C.link("heapsmith_free", boolean.class, 2, true);
    static final MethodHandle ALLOCATE = C.link("heapsmith_allocate", long.class, 2, false);
    static final MethodHandle FREE = C.link("heapsmith_free", boolean.class, 2, false);
    static final MethodHandle REALLOCATE = C.link("heapsmith_reallocate", long.class, 3, false);
    static final MethodHandle USABLE_SIZE = C.link("heapsmith_usable_size", long.class, 2, false);
    static final MethodHandle ALLOCATE_BATCH =
        C.link("heapsmith_allocate_batch", long.class, 4, false);
    static final MethodHandle FREE_BATCH = C.link("heapsmith_free_batch", long.class, 3, false);
    static final MethodHandle SLAB = C.link("heapsmith_internal_slab", long.class, 1, false);

    static {
      C.close();
    }
  }

  private final boolean quick;

  public FfmEngine(int algorithm, Pages pages) {
    super(algorithm, pages);
    quick = algorithm != COMPACT;
  }

  private static @Nullable String load() {
    int java = Runtime.version().feature();
    if (java < FIRST_JAVA)
      return "it needs Java " + FIRST_JAVA + " or later, and this is Java " + java;
    if (CApi.problem() != null) return CApi.problem();
    try {
      requireNonNull(Calls.ALLOCATE);
      return null;
    } catch (LinkageError e) {
      return e.getMessage();
    }
  }

  /** Why FFM cannot be used; null if it can. */
  public static @Nullable String problem() {
    return PROBLEM;
  }

  @Override
  public long allocate(long size) {
    try {
      return quick
          ? (long) Calls.QUICK_ALLOCATE.invokeExact(heap, size)
          : (long) Calls.ALLOCATE.invokeExact(heap, size);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  @Override
  public boolean free(long block) {
    try {
      return quick
          ? (boolean) Calls.QUICK_FREE.invokeExact(heap, block)
          : (boolean) Calls.FREE.invokeExact(heap, block);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  @Override
  public long reallocate(long block, long size) {
    try {
      return (long) Calls.REALLOCATE.invokeExact(heap, block, size);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  @Override
  public long usableSize(long block) {
    try {
      return (long) Calls.USABLE_SIZE.invokeExact(heap, block);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  @Override
  long allocateBatchAt(long address, long count) {
    try {
      return (long) Calls.ALLOCATE_BATCH.invokeExact(heap, address, address, count);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  @Override
  long freeBatchAt(long address, long count) {
    try {
      return (long) Calls.FREE_BATCH.invokeExact(heap, address, count);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  static long slab(long core) {
    try {
      return (long) Calls.SLAB.invokeExact(core);
    } catch (Throwable e) {
      throw unexpected(e);
    }
  }

  private static Error unexpected(Throwable thrown) {
    return thrown instanceof Error error ? error : new AssertionError("C throws nothing", thrown);
  }
}
