package io.heapsmith.internal.lab.plugin;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A function's types, as nearly as its text tells. Courses that share a name disagree on these.
 *
 * @param head the text before the function's body
 */
record Signature(Type result, List<Type> parameters, String head) {
  /** As much of a type as calling a function takes. */
  enum Type {
    VOID("void"),
    BOOL("bool"),
    INT("int32_t"),
    SIZE("size_t"),
    POINTER("void *"),
    /** The result of a library's function: it may be any of those. */
    UNKNOWN("int8_t");

    final String inC;

    Type(String inC) {
      this.inC = inC;
    }

    /** A name that is not known is taken for {@code otherwise}. */
    static Type of(String text, Type otherwise) {
      if (text.contains("*")) return POINTER;
      if (hasWord(text, "void")) return VOID;
      if (hasWord(text, "bool|_Bool")) return BOOL;
      if (hasWord(text, "s?size_t|long|u?int64_t|u?intptr_t")) return SIZE;
      return hasWord(text, "int|unsigned|u?int32_t") ? INT : otherwise;
    }

    private static boolean hasWord(String text, String words) {
      return Pattern.compile("\\b(" + words + ")\\b").matcher(text).find();
    }
  }

  static Signature of(Type result, Type... parameters) {
    return new Signature(result, List.of(parameters), "");
  }

  /** Finds a function's definition in source that has no comments. */
  static Optional<Signature> in(String code, String name) {
    Matcher definition =
        Pattern.compile("\\b" + name + "\\s*+\\(([^(){};]*+)\\)\\s*+(noexcept\\s*+)?\\{")
            .matcher(code);
    if (!definition.find()) return Optional.empty();
    int start = definition.start();
    while (start > 0 && ";{}#)".indexOf(code.charAt(start - 1)) < 0) start--;
    String result = code.substring(start, definition.start());
    String parameters = definition.group(1).strip();
    return Optional.of(
        new Signature(
            Type.of(result, Type.POINTER),
            Stream.of(parameters.split(","))
                .filter(parameter -> !parameter.isBlank() && !parameter.equals("void"))
                .map(parameter -> Type.of(parameter, Type.SIZE))
                .toList(),
            (result + name + "(" + parameters + ")").strip()));
  }

  /** Blanks comments and strings, and cuts each preprocessor line down to its "#". */
  static String codeOf(String source) {
    return withoutComments(source).replaceAll("#.*", "#");
  }

  /** Blanks strings too. */
  static String withoutComments(String source) {
    return source
        .replaceAll("\\\\\\r?\\n", "")
        .replaceAll("(?s:/\\*.*?\\*/)|//.*|\"(?:[^\"\\\\\\n]++|\\\\.)*+\"|'\\\\?.'", " ");
  }
}
