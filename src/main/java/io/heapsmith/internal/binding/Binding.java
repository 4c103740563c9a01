package io.heapsmith.internal.binding;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps {@link CApi}'s methods bound to C only while some pages need them. JNA holds a bound class
 * strongly, so binding it for good would keep a redeployed application's class loader for ever.
 */
final class Binding {
  private static final int RTLD_NOW = 2;
  private static final int RTLD_NODELETE = 0x1000;

  private static @Nullable String loadedAs;
  private static long holders;

  private Binding() {}

  static synchronized void acquire() {
    if (holders == 0) {
      try (NativeLibrary library = openLibrary()) {
        Native.register(CApi.class, library);
      }
    }
    holders++;
  }

  static synchronized void release() {
    if (--holders > 0) return;
    Native.unregister(CApi.class);
    // JNA keeps these under a weak key, but one of them is that very key.
    Native.getLibraryOptions(CApi.class).values().remove(CApi.class);
  }

  /**
   * The code stays loaded when the handle is closed. Close it soon: while one is open, JNA keeps a
   * thread that may pin the class loader too.
   */
  static synchronized NativeLibrary openLibrary() {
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
