package io.heapsmith.internal.lab.report;

import java.util.List;
import java.util.Map;

/** Builds a page of tables and a flame graph, from text that the caller has made. */
public final class FlamePage {
  private final Page page;

  public FlamePage(String command, String conclusion, List<String> advice) {
    page = new Page(command, conclusion, List.of());
    advice.forEach(sentence -> page.paragraph(List.of(sentence)));
  }

  /** The first row has the headings. The first column is text, and keeps its indentation. */
  public FlamePage table(String heading, String explanation, List<List<String>> rows) {
    Tag table = Tag.of("table");
    for (List<String> row : rows) {
      Tag line = Tag.of("tr");
      for (int i = 0; i < row.size(); i++) {
        Tag cell = Tag.of("td", i == 0 ? "word" : "number").with("style", "white-space:pre");
        String text = Text.inert(row.get(i));
        line.add(row.equals(rows.get(0)) ? cell.add(Tag.of("b").text(text)) : cell.text(text));
      }
      table.add(line);
    }
    page.add(Page.section(heading, explanation, Tag.of("div", "table").add(table)));
    return this;
  }

  public FlamePage notes(List<String> notes) {
    page.notes(notes);
    return this;
  }

  /** Each stack has its outermost frame first, and a weight in bytes. */
  public FlamePage flames(String heading, String explanation, Map<List<String>, Long> stacks) {
    page.add(Page.section(heading, explanation, FlameGraph.draw(stacks)));
    return this;
  }

  public Page page() {
    return page;
  }
}
