package io.heapsmith.internal.lab.plugin;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Stand-ins for the handouts' headers. The compiler looks at them last, so the user's own win. */
final class Headers {
  private Headers() {}

  /** Their texts, by name. */
  static Map<String, String> around(Unit unit) throws IOException {
    Map<String, String> headers = new TreeMap<>();
    for (String name : List.of("memlib.h", "config.h", "contracts.h", "debug_break.h"))
      headers.put(name, Resources.text(name));
    String lab = declarations(unit, Convention.MALLOC_LAB);
    // A solution for the older handout may have a bool of its own.
    String bool = lab.contains("bool") ? "#include <stdbool.h>\n\n" : "";
    headers.put("mm.h", Resources.text("mm.h") + bool + lab);
    headers.put(
        "allocator.h", Resources.text("allocator.h") + declarations(unit, Convention.MYINIT));
    // Elsewhere these names are free for a solution to use.
    if (unit.code().contains("mm_sbrk") && unit.signatureOf("mm_sbrk").isEmpty())
      headers.merge("memlib.h", "#define HEAPSMITH_MM_SPELLING\n\n", (rest, first) -> first + rest);
    if (leavesAlignmentToMemlib(unit))
      headers.merge("memlib.h", "#define ALIGNMENT 16\n\n", (rest, first) -> first + rest);
    return headers;
  }

  // Where a course's memlib.h defines it, it is 16.
  private static boolean leavesAlignmentToMemlib(Unit unit) {
    String text = Signature.withoutComments(unit.text());
    return text.contains("ALIGNMENT")
        && !Pattern.compile("define\\s+ALIGNMENT\\b|\\bALIGNMENT\\s*=[^=]").matcher(text).find()
        && includesOf(unit).allMatch(name -> name.matches("(\\./)?(mm|memlib)\\.h"));
  }

  private static Stream<String> includesOf(Unit unit) {
    return Pattern.compile("#\\s*include\\s*\"([^\"]*)")
        .matcher(unit.text())
        .results()
        .map(include -> include.group(1));
  }

  private static String declarations(Unit unit, Convention convention) {
    return Stream.of(Role.values())
        .flatMap(role -> convention.namesFor(role).stream().limit(1))
        .flatMap(name -> declarationOf(unit, name))
        .collect(Collectors.joining());
  }

  // The 64-bit handout defines malloc, and renames it by a macro that comes after this header.
  private static Stream<String> declarationOf(Unit unit, String name) {
    String plain = name.replaceFirst("^mm_", "");
    return unit
        .signatureOf(name)
        .map(Signature::head)
        .or(
            () ->
                unit.signatureOf(plain).map(found -> found.head().replace(plain + "(", name + "(")))
        .filter(head -> !head.matches("(?s).*\\b(static|inline|extern)\\b.*"))
        .map(head -> head + ";\n")
        .stream();
  }
}
