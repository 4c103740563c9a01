package io.heapsmith.internal.binding;

import com.sun.jna.JNIEnv;
import com.sun.jna.Library;
import com.sun.jna.NativeLibrary;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes the frequent calls through JNI, and leaves the rest to JNA. */
public final class JniEngine extends JnaEngine {
  private static final @Nullable String PROBLEM = load();

  public JniEngine(int algorithm, Pages pages) {
    super(algorithm, pages);
  }

  private static @Nullable String load() {
    if (CApi.problem() != null) return CApi.problem();
    try (NativeLibrary library = Binding.openLibrary()) {
      library
          .getFunction("heapsmith_internal_register")
          .invoke(
              int.class,
              new Object[] {JNIEnv.CURRENT, JniEngine.class},
              Map.of(Library.OPTION_ALLOW_OBJECTS, true));
      freeBatch0(0, 0, 0);
      return null;
    } catch (LinkageError e) {
      return "the native library's JNI entry points did not load: " + e.getMessage();
    }
  }

  /** Why JNI cannot be used; null if it can. */
  public static @Nullable String problem() {
    return PROBLEM;
  }

  @Override
  public long allocate(long size) {
    return allocate0(heap, size);
  }

  @Override
  public long reallocate(long block, long size) {
    return reallocate0(heap, block, size);
  }

  @Override
  public boolean free(long block) {
    return free0(heap, block);
  }

  @Override
  public long usableSize(long block) {
    return usableSize0(heap, block);
  }

  @Override
  long allocateBatchAt(long address, long count) {
    return allocateBatch0(heap, address, count);
  }

  @Override
  long freeBatchAt(long address, long count) {
    return freeBatch0(heap, address, count);
  }

  static native long slab0(long core);

  private static native long allocate0(long heap, long size);

  private static native long reallocate0(long heap, long block, long size);

  private static native boolean free0(long heap, long block);

  private static native long usableSize0(long heap, long block);

  private static native long allocateBatch0(long heap, long batch, long count);

  private static native long freeBatch0(long heap, long batch, long count);
}
