package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Words as a shell quotes them. Nothing is ever expanded. */
final class Shell {
  private static final String QUOTED = "'([^']*+)'|\"([^\"]*+)\"|\\\\(.)";
  private static final Pattern WORD =
      Pattern.compile("\\G\\s*+((?:" + QUOTED + "|[^\\s'\"\\\\]++)++)");

  private Shell() {}

  static String join(List<String> words) {
    return String.join(" ", words.stream().map(Shell::quote).toList());
  }

  static String quote(String word) {
    return word.matches("[\\w./=,+-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  static List<String> split(String text) {
    List<String> words = new ArrayList<>();
    int end = 0;
    for (Matcher word = WORD.matcher(text); word.find(); end = word.end())
      words.add(word.group(1).replaceAll(QUOTED, "$1$2$3"));
    if (!text.substring(end).isBlank())
      throw new BadInputException("a quotation is not closed in: " + text);
    return words;
  }
}
