package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Timing;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;

/** Numbers and names as a person reads them. */
public final class Text {
  private static final int TERMINAL_WIDTH = 80;

  private Text() {}

  public static String count(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** Rounds up, since a reader may size a heap or a limit by the figure. */
  public static String bytes(long bytes) {
    if (bytes <= 10_000 && (bytes == 0 || bytes % 1024 != 0)) return count(bytes) + " B";
    int power = Math.min((63 - Long.numberOfLeadingZeros(bytes)) / 10, 3);
    BigDecimal unit = BigDecimal.valueOf(1L << (10 * power));
    BigDecimal units = BigDecimal.valueOf(bytes).divide(unit, 1, RoundingMode.CEILING);
    return units.stripTrailingZeros().toPlainString() + " " + "KMG".charAt(power - 1) + "iB";
  }

  /** How much more one size is than another, rounded up likewise; a dash if the other is 0. */
  static String excess(long bytes, long base) {
    if (base == 0) return "-";
    return BigDecimal.valueOf(100 * (bytes - base))
            .divide(BigDecimal.valueOf(base), 1, RoundingMode.CEILING)
        + " %";
  }

  /** NaN is a dash. */
  public static String decimal(double value, int decimals) {
    return Double.isNaN(value) ? "-" : String.format(Locale.ROOT, "%." + decimals + "f", value);
  }

  static String seconds(double value) {
    return value < 1 ? decimal(1000 * value, 1) + " ms" : decimal(value, 2) + " s";
  }

  /** As in "a, b and c". There is at least one. */
  static String list(List<String> items) {
    int last = items.size() - 1;
    return last == 0
        ? items.get(0)
        : String.join(", ", items.subList(0, last)) + " and " + items.get(last);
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
