package io.heapsmith.internal.binding;

import com.sun.jna.Platform;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.function.Function;

/** The native files that travel in the jar. */
public final class NativeFiles {
  static final String FOLDER_PROPERTY = "heapsmith.tmpdir";
  private static final String LIBRARY = "libheapsmith.so";
  private static final String LIBRARY_PROPERTY = "heapsmith.library";

  /** What to do when the usual temporary folder will not serve. */
  public static final String FOLDER_ADVICE =
      "if the temporary folder is read-only or noexec, name another with -D"
          + FOLDER_PROPERTY
          + "=FOLDER";

  private NativeFiles() {}

  /** Where executable files may be written. */
  public static Path folder() {
    return Path.of(System.getProperty(FOLDER_PROPERTY, System.getProperty("java.io.tmpdir")))
        .toAbsolutePath();
  }

  /** Whether the library is to come out of the jar, and the jar has one. */
  static boolean unpacksLibrary() {
    return System.getProperty(LIBRARY_PROPERTY) == null
        && NativeFiles.class.getResource(resource(LIBRARY)) != null;
  }

  private static String resource(String name) {
    return "/io/heapsmith/native/" + Platform.RESOURCE_PREFIX + "/" + name;
  }

  /** Copies a bundled file over {@code target}, which only its owner may then read and run. */
  public static void extract(String name, Path target) throws IOException {
    try (InputStream in = NativeFiles.class.getResourceAsStream(resource(name))) {
      if (in == null)
        throw new UnsatisfiedLinkError(
            "the jar has no " + name + " for " + Platform.RESOURCE_PREFIX);
      try (OutputStream out = Files.newOutputStream(target)) {
        in.transferTo(out);
      }
    }
    Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rwx------"));
  }

  /**
   * Hands the library's path to a loader. Each load gets a copy with a name of its own, so JVMs and
   * class loaders never meet; the library has no global state.
   */
  static <T> T loadLibrary(Function<String, T> loader) {
    String named = System.getProperty(LIBRARY_PROPERTY);
    if (named != null) return loader.apply(Path.of(named).toAbsolutePath().toString());
    try {
      Path copy = Files.createTempFile(folder(), "libheapsmith-", ".so");
      try {
        extract(LIBRARY, copy);
        return loader.apply(copy.toString());
      } finally {
        Files.deleteIfExists(copy);
      }
    } catch (IOException e) {
      throw (UnsatisfiedLinkError)
          new UnsatisfiedLinkError("cannot write to " + folder() + " (" + e + ")").initCause(e);
    }
  }
}
