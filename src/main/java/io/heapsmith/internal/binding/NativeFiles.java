package io.heapsmith.internal.binding;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

/** The native files that travel in the jar. */
public final class NativeFiles {
  private static final String FOLDER_PROPERTY = "heapsmith.tmpdir";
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

  /** JNA unpacks a library of its own, which needs a usable folder just as ours does. */
  static void shareFolderWithJna() {
    String folder = System.getProperty(FOLDER_PROPERTY);
    if (folder != null) System.getProperties().putIfAbsent("jna.tmpdir", folder);
  }

  /** The folder that was named; or else the temporary one, and then wherever JNA would go. */
  private static List<Path> folders() {
    if (System.getProperty(FOLDER_PROPERTY) != null) return List.of(folder());
    String cache = Objects.requireNonNullElse(System.getenv("XDG_CACHE_HOME"), "");
    if (cache.isBlank()) cache = System.getProperty("user.home") + "/.cache";
    return Stream.of(folder().toString(), System.getProperty("jna.tmpdir"), cache + "/JNA/temp")
        .filter(Objects::nonNull)
        .map(name -> Path.of(name).toAbsolutePath())
        .toList();
  }

  /** As JNA names it; but this must work without JNA. */
  private static String platform() {
    String machine = System.getProperty("os.arch").replaceFirst("amd64|x86_64", "x86-64");
    return (System.getProperty("os.name") + "-" + machine).toLowerCase(Locale.ROOT);
  }

  /** Whether the library is to come out of the jar, and the jar has one. */
  static boolean unpacksLibrary() {
    return System.getProperty(LIBRARY_PROPERTY) == null
        && NativeFiles.class.getResource(resource(LIBRARY)) != null;
  }

  private static String resource(String name) {
    // A constant of its own, which a relocating shade rewrites along with the files.
    return String.join("/", "/io/heapsmith/native", platform(), name);
  }

  /** Copies a bundled file over {@code target}, which only its owner may then read and run. */
  public static void extract(String name, Path target) throws IOException {
    try (InputStream in = NativeFiles.class.getResourceAsStream(resource(name))) {
      if (in == null)
        throw new UnsatisfiedLinkError("the jar has no " + name + " for " + platform());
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
    UnsatisfiedLinkError first = null;
    for (Path folder : folders()) {
      try {
        return loadFrom(folder, loader);
      } catch (UnsatisfiedLinkError e) {
        if (first == null) first = e;
        else first.addSuppressed(e);
      }
    }
    throw Objects.requireNonNull(first);
  }

  private static <T> T loadFrom(Path folder, Function<String, T> loader) {
    try {
      Path copy = Files.createTempFile(folder, "libheapsmith-", ".so");
      try {
        extract(LIBRARY, copy);
        return loader.apply(copy.toString());
      } finally {
        Files.deleteIfExists(copy);
      }
    } catch (IOException e) {
      throw (UnsatisfiedLinkError)
          new UnsatisfiedLinkError("cannot write to " + folder + " (" + e + ")").initCause(e);
    }
  }
}
