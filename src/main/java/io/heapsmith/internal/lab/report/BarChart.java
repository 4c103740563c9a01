package io.heapsmith.internal.lab.report;

import java.util.ArrayList;
import java.util.List;

/** Bars that start at zero, each with its name before it and its value after it. */
final class BarChart {
  private record Bar(String name, double value, String shown, boolean marked) {}

  private final List<Bar> bars = new ArrayList<>();

  /** A value of NaN has no bar. A marked bar stands out, as a winner's should. */
  BarChart add(String name, double value, String shown, boolean marked) {
    bars.add(new Bar(name, Double.isNaN(value) ? 0 : value, shown, marked));
    return this;
  }

  Tag draw() {
    double longest = bars.stream().mapToDouble(Bar::value).max().orElse(0);
    Tag chart = Tag.of("div", "bars");
    for (Bar bar : bars) {
      String share = Text.decimal(longest > 0 ? bar.value() / longest : 0, 4);
      chart.add(
          Tag.of("div", bar.marked() ? "marked" : "plain")
              .add(
                  Tag.of("span").text(bar.name()),
                  Tag.of("span").add(Tag.of("i").with("style", "--share:" + share)),
                  Tag.of("span").text(bar.shown())));
    }
    return chart;
  }
}
