package io.heapsmith.internal.lab.plugin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * One of the user's files.
 *
 * @param text empty unless it is source
 * @param code its text without comments, strings and preprocessor lines
 * @param wasNamed whether the user named it, and not only its folder
 * @param isLax whether it compiles only if the compiler is told to overlook old habits
 * @param errors the compiler's, if it does not compile
 */
record Unit(
    Path path,
    String text,
    String code,
    boolean wasNamed,
    boolean isLax,
    Symbols symbols,
    String errors) {
  /** Some handouts of the malloc lab map their heap here, and solutions store offsets from it. */
  static final long FIXED_ADDRESS = 0x8_0000_0000L;

  private static final Pattern FIXED_ADDRESS_IN_C = Pattern.compile("(?i)\\b0x0*80{8}[ul]*\\b");
  private static final long MOST_BYTES = 32 << 20;
  private static final List<String> WAYS_TO_GROW = List.of("mem_sbrk", "mm_sbrk", "mem_map");

  static Unit read(Path path, boolean wasNamed) throws IOException {
    if (isSource(path) && Files.size(path) > MOST_BYTES)
      throw new BadInputException(path + ": is over the limit of 32 MiB for a source file");
    String text = isSource(path) ? asciiOf(path) : "";
    return new Unit(path, text, Signature.codeOf(text), wasNamed, false, Symbols.NONE, "");
  }

  /** Comments come in any encoding, and a pattern would take their byte 0x85 for a line's end. */
  static String asciiOf(Path file) throws IOException {
    return Files.readString(file, ISO_8859_1).replaceAll("\\P{ASCII}", " ");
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
    return new Unit(path, text, code, wasNamed, isLax, found, compilerErrors);
  }

  Unit asLax() {
    return new Unit(path, text, code, wasNamed, true, symbols, errors);
  }

  Optional<Signature> signatureOf(String name) {
    return Signature.in(code, name)
        .or(() -> Signature.in(code, name.substring(name.lastIndexOf(':') + 1)));
  }

  /** A symbol does not tell a namespace from a class, whose functions may need an object. */
  boolean mayBeMember(String name) {
    if (!name.contains("::")) return false;
    String scope = name.replaceFirst("(.*::)?(\\w+)::\\w+", "$2");
    return !Pattern.compile("\\bnamespace\\s+(\\w+::)*" + scope + "\\b").matcher(code).find();
  }

  boolean namesFixedAddress() {
    return FIXED_ADDRESS_IN_C.matcher(Signature.withoutComments(text)).find();
  }

  boolean hasMemlib() {
    return WAYS_TO_GROW.stream().anyMatch(symbols::exports);
  }

  boolean needsMemlib() {
    return WAYS_TO_GROW.stream().anyMatch(symbols.needed()::containsKey);
  }

  /** Whether it is a test program, or a part of the malloc lab that the glue replaces. */
  boolean isDriver(boolean inMallocLab) {
    return symbols.exports("main")
        || signatureOf("main").isPresent()
        || (inMallocLab && hasMemlib());
  }
}
