package io.heapsmith.internal.lab.plugin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * One of the user's files.
 *
 * @param code its text without comments; empty unless it is source
 * @param wasNamed whether the user named it, and not only its folder
 * @param errors the compiler's, if it does not compile
 */
record Unit(Path path, String code, boolean wasNamed, Symbols symbols, String errors) {
  private static final long MOST_BYTES = 32 << 20;

  static Unit read(Path path, boolean wasNamed) throws IOException {
    if (isSource(path) && Files.size(path) > MOST_BYTES)
      throw new BadInputException(path + ": is over the limit of 32 MiB for a source file");
    String text = isSource(path) ? Files.readString(path, ISO_8859_1) : "";
    return new Unit(path, Signature.codeOf(text), wasNamed, Symbols.NONE, "");
  }

  static boolean isSource(Path path) {
    return path.toString().endsWith(".c") || isCxx(path);
  }

  static boolean isCxx(Path path) {
    return path.toString().matches("(?s).*\\.(cc|cpp|cxx|c\\+\\+|C)");
  }

  boolean isLibrary() {
    return !isSource(path) && !path.toString().matches("(?s).*\\.[oa]");
  }

  Unit with(Symbols found, String compilerErrors) {
    return new Unit(path, code, wasNamed, found, compilerErrors);
  }

  Optional<Signature> signatureOf(String name) {
    return Signature.in(code, name);
  }

  boolean hasMemlib() {
    return symbols.exports("mem_sbrk") || symbols.exports("mm_sbrk");
  }

  /** Whether it is a test program, or a part of the malloc lab that the glue replaces. */
  boolean isDriver(boolean inMallocLab) {
    return symbols.exports("main")
        || signatureOf("main").isPresent()
        || (inMallocLab && hasMemlib());
  }
}
