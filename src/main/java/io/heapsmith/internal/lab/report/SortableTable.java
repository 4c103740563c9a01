package io.heapsmith.internal.lab.report;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The rows of {@link Results} as a table that report.js sorts. Empty columns are left out. */
final class SortableTable {
  private static final int MOST_DECIMALS = 3;

  private SortableTable() {}

  static Tag draw(List<Map<String, @Nullable Object>> rows) {
    List<String> keys =
        rows.get(0).keySet().stream()
            .filter(
                key -> rows.stream().anyMatch(row -> !Objects.toString(row.get(key), "").isEmpty()))
            .toList();
    Tag head = Tag.of("tr");
    for (String key : keys) {
      boolean numeric = rows.stream().anyMatch(row -> row.get(key) instanceof Number);
      head.add(
          Tag.of("th", numeric ? "number" : "word")
              .add(Tag.of("button").text(key.replace('_', ' '))));
    }
    Tag body = Tag.of("tbody");
    for (Map<String, @Nullable Object> row : rows)
      body.add(Tag.of("tr").add(keys.stream().map(key -> cell(row.get(key))).toList()));
    return Tag.of("div", "table").add(Tag.of("table").add(Tag.of("thead").add(head), body));
  }

  private static Tag cell(@Nullable Object value) {
    if (value instanceof BigDecimal decimal && decimal.scale() > 0)
      return Tag.of("td", "number")
          .text(Text.decimal(decimal.doubleValue(), Math.min(decimal.scale(), MOST_DECIMALS)));
    if (value instanceof Number whole)
      return Tag.of("td", "number").text(Text.count(whole.longValue()));
    return Tag.of("td").text(Objects.toString(value, ""));
  }
}
