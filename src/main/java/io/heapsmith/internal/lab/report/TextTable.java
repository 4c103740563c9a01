package io.heapsmith.internal.lab.report;

import java.util.ArrayList;
import java.util.List;

/** Columns of text: the first set to the left, the rest to the right. */
public final class TextTable {
  private final List<List<String>> rows = new ArrayList<>();

  public TextTable add(String... cells) {
    return add(List.of(cells));
  }

  public TextTable add(List<String> cells) {
    rows.add(cells.stream().map(Text::inert).toList());
    return this;
  }

  @Override
  public String toString() {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) widths[i] = Math.max(widths[i], row.get(i).length());
    }
    StringBuilder text = new StringBuilder();
    for (List<String> row : rows) {
      StringBuilder line =
          new StringBuilder(row.get(0)).append(" ".repeat(widths[0] - row.get(0).length()));
      for (int i = 1; i < widths.length; i++)
        line.append(" ".repeat(widths[i] + 3 - row.get(i).length())).append(row.get(i));
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }
}
