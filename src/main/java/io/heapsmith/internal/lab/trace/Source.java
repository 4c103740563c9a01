package io.heapsmith.internal.lab.trace;

import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/** Words the errors and warnings about one input, each as a single line that names it. */
final class Source {
  /** The kinds of warning. A trace may show one 30,000 times, so only the first is reported. */
  enum Oddity {
    WRONG_CALL_COUNT,
    MISSING_SIZE,
    ID_STILL_LIVE,
    ADDRESS_STILL_LIVE,
    INTERLEAVED_PROCESSES,
    UNFINISHED_CALL,
    NO_ADDRESSES,
    OVERSIZED,
    CUT_SHORT,
    MAYBE_CUT_IN_NUMBER,
    BYTES_AFTER_GZIP
  }

  private static final int MAX_QUOTED_CHARACTERS = 40;

  private final String name;
  private final Map<Oddity, String> warnings = new EnumMap<>(Oddity.class);
  private boolean hasCalls;

  Source(String name) {
    this.name = escape(name);
  }

  void sawCall() {
    hasCalls = true;
  }

  /** After an error, this tells a damaged trace from a file that is no trace at all. */
  boolean hasCalls() {
    return hasCalls;
  }

  BadInputException error(String problem) {
    return new BadInputException(name + ": " + problem);
  }

  BadInputException error(String problem, Throwable cause) {
    return new BadInputException(name + ": " + escape(problem), cause);
  }

  BadInputException errorAt(long line, String problem) {
    return new BadInputException(locate(line, problem));
  }

  /** Lets a parser skip building a message that would be dropped. */
  boolean hasWarned(Oddity oddity) {
    return warnings.containsKey(oddity);
  }

  void warn(Oddity oddity, long line, String problem) {
    if (!hasWarned(oddity)) {
      warnings.put(oddity, locate(line, problem));
    }
  }

  void forgetWarnings() {
    warnings.clear();
  }

  /** Warnings wait for this, so that an input that is refused yields its error and nothing else. */
  void reportWarnings(Consumer<String> listener) {
    warnings.values().forEach(listener);
  }

  static String quote(String text) {
    if (text.codePointCount(0, text.length()) <= MAX_QUOTED_CHARACTERS) {
      return '"' + escape(text) + '"';
    }
    int cut = text.offsetByCodePoints(0, MAX_QUOTED_CHARACTERS);
    return '"' + escape(text.substring(0, cut)) + "...\"";
  }

  static String grouped(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  private String locate(long line, String problem) {
    return name + ":" + line + ": " + problem;
  }

  private static String escape(String text) {
    StringBuilder escaped = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '\t') {
        escaped.append("\\t");
      } else if (isInvisible(c)) {
        escaped.append(String.format(c < 0x100 ? "\\x%02x" : "\\u%04x", (int) c));
      } else {
        escaped.append(c);
      }
    }
    return escaped.toString();
  }

  private static boolean isInvisible(char c) {
    return Character.isISOControl(c)
        || Character.getType(c) == Character.FORMAT
        || (Character.isSpaceChar(c) && c != ' ');
  }
}
