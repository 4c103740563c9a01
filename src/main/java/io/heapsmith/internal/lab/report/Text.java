package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Timing;
import java.util.Locale;

/** Numbers and names as a person reads them. */
public final class Text {
  private static final int TERMINAL_WIDTH = 80;

  private Text() {}

  public static String count(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  public static String bytes(long bytes) {
    if (bytes <= 10_000 && (bytes == 0 || bytes % 1024 != 0)) return count(bytes) + " B";
    int power = Math.min((63 - Long.numberOfLeadingZeros(bytes)) / 10, 3);
    return decimal(bytes / (double) (1L << (10 * power)), 1).replace(".0", "")
        + " "
        + "KMG".charAt(power - 1)
        + "iB";
  }

  /** NaN is a dash. */
  public static String decimal(double value, int decimals) {
    return Double.isNaN(value) ? "-" : String.format(Locale.ROOT, "%." + decimals + "f", value);
  }

  static String percent(double share) {
    return Double.isNaN(share) ? "-" : decimal(100 * share, 1) + " %";
  }

  static String timing(Timing timing) {
    return String.format(
        Locale.ROOT,
        "%.1f %6s",
        timing.nanoseconds(),
        "+" + Math.round(100 * timing.spread()) + "%");
  }

  /** A file's name may hold characters that a terminal would obey. */
  public static String inert(String text) {
    return text.replaceAll("\\p{Cc}", "?");
  }

  /** Wraps a paragraph to a terminal's width, and ends it with a new line. */
  static String paragraph(String text) {
    return inert(text).replaceAll("(.{1," + (TERMINAL_WIDTH - 1) + "}|\\S+)(?: +|$)", "$1\n");
  }
}
