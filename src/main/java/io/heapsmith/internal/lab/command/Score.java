package io.heapsmith.internal.lab.command;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How to find the user's own figure in what a run prints. */
public record Score(Pattern pattern, boolean lowerIsBetter) {
  private static final Pattern NUMBER =
      Pattern.compile(
          "-?(?:\\d{1,3}(?:,\\d{3})+(?!\\d)|\\d+|(?=\\.\\d))(?:\\.\\d+)?(?:[eE][-+]?\\d{1,2})?");

  /** The first number in the last match, or in its first group if it has one; else NaN. */
  double in(String output) {
    double score = Double.NaN;
    for (Matcher match = pattern.matcher(output); match.find(); ) {
      String text = match.group(Math.min(match.groupCount(), 1));
      Matcher number = NUMBER.matcher(text == null ? "" : text);
      if (number.find()) score = Double.parseDouble(number.group().replace(",", ""));
    }
    return Double.isFinite(score) ? score : Double.NaN;
  }
}
