package io.heapsmith.internal.binding;

import com.sun.jna.Function;
import com.sun.jna.Library;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The one function of {@code heapsmith-malloc.h}, found in the running process. */
public final class MallocControl {
  private static final int IS_ACTIVE = 0;
  public static final int LIVE = 1;
  public static final int HELD = 2;
  public static final int TRIM = 3;
  public static final int SET_DELAY = 4;

  private static final String ANOTHER_MALLOC =
      "this JVM does not run on Heapsmith's malloc; start it with \"heapsmith run\","
          + " or with libheapsmith-malloc.so in LD_PRELOAD";
  private static final Found FOUND = find();

  private record Found(long address, @Nullable String problem) {}

  private MallocControl() {}

  private static Found find() {
    try {
      long address = Jna.lookUp();
      boolean active = address != 0 && Jna.call(address, IS_ACTIVE, 0) == 1;
      return new Found(address, active ? null : ANOTHER_MALLOC);
    } catch (LinkageError | RuntimeException e) {
      return new Found(
          0,
          "cannot look for Heapsmith's malloc without a working JNA"
              + " (net.java.dev.jna:jna, 5.12 or later): "
              + e);
    }
  }

  public static boolean isActive() {
    return FOUND.problem == null;
  }

  /** Returns the malloc's answer, which is never negative, or throws. */
  public static long ask(int request, long value) {
    if (FOUND.problem != null) throw new IllegalStateException(FOUND.problem);
    long answer = Jna.call(FOUND.address, request, value);
    if (answer >= 0) return answer;
    throw new IllegalStateException(
        "Heapsmith's malloc refused request "
            + request
            + " with the value "
            + value
            + "; it may be of another version than this jar");
  }

  /** Apart, so that the class around it loads without JNA. */
  private static final class Jna {
    private static final int RTLD_NOW = 2;

    static long lookUp() {
      NativeFiles.shareFolderWithJna();
      JnaThreads.beforeFirstUse();
      // JNA shares a handle among callers with equal options, and this one is ours to close.
      Map<String, ?> options = Map.of(Library.OPTION_OPEN_FLAGS, RTLD_NOW, "owner", new Object());
      try (NativeLibrary process = NativeLibrary.getProcess(options)) {
        try {
          return Pointer.nativeValue(process.getFunction("heapsmith_malloc_control"));
        } catch (UnsatisfiedLinkError missing) {
          return 0;
        }
      }
    }

    static long call(long address, int request, long value) {
      return Function.getFunction(new Pointer(address)).invokeLong(new Object[] {request, value});
    }
  }
}
