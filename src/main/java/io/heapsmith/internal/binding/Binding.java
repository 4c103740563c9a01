package io.heapsmith.internal.binding;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a class's native methods bound to C only while some pages need them. JNA holds a bound
 * class strongly, so binding it for good would keep a redeployed application's class loader for
 * ever.
 */
final class Binding {
  private static final int RTLD_NOW = 2;
  private static final int RTLD_NODELETE = 0x1000;

  private static @Nullable String loadedAs;
  private static long holders;

  private Binding() {}

  /** Binds a class and lets it go again. Returns why that failed, or null. */
  static @Nullable String firstLoad(Class<?> calls) {
    try {
      NativeFiles.shareFolderWithJna();
      if (Native.POINTER_SIZE != Long.BYTES) return "the native library needs a 64-bit JVM";
      JnaThreads.beforeFirstUse();
      acquire(calls);
      release(calls);
      return null;
    } catch (LinkageError | RuntimeException e) {
      return explain(e.getMessage() == null && e.getCause() != null ? e.getCause() : e);
    }
  }

  private static String explain(Throwable cause) {
    String reason =
        String.valueOf(cause.getMessage()).lines().limit(2).collect(Collectors.joining(" "));
    if (cause instanceof IncompatibleClassChangeError
        || cause.getCause() instanceof ClassNotFoundException) {
      return "JNA is missing or too old: add net.java.dev.jna:jna, 5.12 or later (" + reason + ")";
    }
    boolean folderMayBeAtFault =
        !(cause instanceof IllegalCallerException) && NativeFiles.unpacksLibrary();
    return "the native library did not load: "
        + reason
        + (folderMayBeAtFault ? "; " + NativeFiles.FOLDER_ADVICE : "");
  }

  static synchronized void acquire(Class<?> calls) {
    if (holders == 0) {
      try (NativeLibrary library = openLibrary()) {
        Native.register(calls, library);
      }
    }
    holders++;
  }

  static synchronized void release(Class<?> calls) {
    if (--holders > 0) return;
    Native.unregister(calls);
    // JNA keeps these under a weak key, but one of them is that very key.
    Native.getLibraryOptions(calls).values().remove(calls);
  }

  /**
   * The code stays loaded when the handle is closed. Close it soon: while one is open, JNA keeps a
   * thread that may pin the class loader too.
   */
  static synchronized NativeLibrary openLibrary() {
    JnaThreads.beforeOpening();
    try {
      if (loadedAs != null) return open(loadedAs);
    } catch (UnsatisfiedLinkError e) {
      // Unlike glibc, this libc does not know a library by its name once the file is gone.
    }
    return NativeFiles.loadLibrary(Binding::open);
  }

  private static NativeLibrary open(String path) {
    NativeLibrary library =
        NativeLibrary.getInstance(
            path, Map.of(Library.OPTION_OPEN_FLAGS, RTLD_NOW | RTLD_NODELETE));
    loadedAs = path;
    return library;
  }
}
