package io.heapsmith.internal.lab.plugin;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What an object file or a library defines and needs, by the names in its source, such as {@code
 * pool::take}.
 *
 * @param exported the linker's name for each, which differs in C++
 * @param needed likewise
 */
record Symbols(Map<String, String> exported, Set<String> local, Map<String, String> needed) {
  static final Symbols NONE = new Symbols(Map.of(), Set.of(), Map.of());

  private static final Pattern LINE = Pattern.compile("([^ @]+)\\S* (\\w)( .*)?");
  private static final Pattern MANGLED = Pattern.compile("_Z(N?)(\\d.+)");
  private static final Pattern LENGTH = Pattern.compile("\\d{1,3}");

  /** Empty if nm cannot read the file, or is not installed. */
  static Optional<Symbols> of(Path file, boolean isLibrary) throws IOException {
    Tool nm = Tool.run(List.of("nm", isLibrary ? "-PD" : "-P", file.toAbsolutePath().toString()));
    if (!nm.succeeded()) return Optional.empty();
    Symbols symbols = new Symbols(new TreeMap<>(), new HashSet<>(), new TreeMap<>());
    nm.output().lines().map(LINE::matcher).filter(Matcher::matches).forEach(symbols::add);
    return Optional.of(symbols);
  }

  private void add(Matcher line) {
    String symbol = line.group(1);
    char type = line.group(2).charAt(0);
    if (type == 'U') needed.put(inSource(symbol), symbol);
    else if (type == 't') local.add(symbol);
    else if (Character.isUpperCase(type) || type == 'i') exported.put(inSource(symbol), symbol);
  }

  private static String inSource(String symbol) {
    Matcher mangled = MANGLED.matcher(symbol);
    if (!mangled.matches()) return symbol;
    boolean isNested = !mangled.group(1).isEmpty();
    String rest = mangled.group(2);
    List<String> parts = new ArrayList<>();
    for (Matcher length = LENGTH.matcher(rest); length.lookingAt(); ) {
      int end = Math.min(rest.length(), length.end() + Integer.parseInt(length.group()));
      parts.add(rest.substring(length.end(), end));
      if (!isNested) break;
      length.region(end, rest.length());
    }
    return String.join("::", parts);
  }

  boolean exports(String name) {
    return exported.containsKey(name);
  }
}
