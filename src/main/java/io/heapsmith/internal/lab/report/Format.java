package io.heapsmith.internal.lab.report;

import com.fasterxml.jackson.jr.ob.JSON;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** How results are printed. */
public enum Format {
  TABLE,
  JSON,
  CSV;

  private static final Pattern FORMULA = Pattern.compile("^[=+\\-@\t\r]");
  private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",\r\n]");

  public String print(Results results) {
    return switch (this) {
      case TABLE -> results.text();
      case JSON -> json(results);
      case CSV -> csv(results.rows());
    };
  }

  private static String json(Results results) {
    Map<String, Object> document = new LinkedHashMap<>();
    document.put("results", results.rows());
    document.put("machine", Machine.describe());
    return Json.pretty(document) + "\n";
  }

  private static String csv(List<Map<String, @Nullable Object>> rows) {
    StringBuilder text = new StringBuilder(String.join(",", rows.get(0).keySet())).append('\n');
    for (Map<String, @Nullable Object> row : rows) {
      text.append(row.values().stream().map(Format::cell).collect(Collectors.joining(",")))
          .append('\n');
    }
    return text.toString();
  }

  // A spreadsheet would run a file name such as "=cmd()" unless an apostrophe marks it as text.
  private static String cell(@Nullable Object value) {
    if (!(value instanceof String text)) return Objects.toString(value, "");
    String inert = FORMULA.matcher(text).find() ? "'" + text : text;
    return NEEDS_QUOTES.matcher(inert).find() ? '"' + inert.replace("\"", "\"\"") + '"' : inert;
  }
}
