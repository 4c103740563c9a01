package io.heapsmith.internal.lab.report;

import java.util.ArrayList;
import java.util.List;

/** Bars that start at zero, each with its name before it and its value after it. */
final class BarChart {
  private record Bar(String name, double value, List<Double> ticks, String shown, boolean marked) {}

  private final List<Bar> bars = new ArrayList<>();

  /** A value of NaN has no bar. A marked bar stands out, as a winner's should. */
  BarChart add(String name, double value, String shown, boolean marked) {
    return add(name, value, List.of(), shown, marked);
  }

  /** The ticks are the single measurements behind the value. */
  BarChart add(String name, double value, List<Double> ticks, String shown, boolean marked) {
    bars.add(new Bar(name, Double.isNaN(value) ? 0 : value, ticks, shown, marked));
    return this;
  }

  Tag draw() {
    double longest =
        bars.stream()
            .mapToDouble(bar -> bar.ticks().stream().reduce(bar.value(), Math::max))
            .max()
            .orElse(0);
    Tag chart = Tag.of("div", "bars");
    for (Bar bar : bars) {
      Tag track = Tag.of("span").add(placed("i", bar.value(), longest));
      bar.ticks().forEach(tick -> track.add(placed("b", tick, longest)));
      chart.add(
          Tag.of("div", bar.marked() ? "marked" : "plain")
              .add(Tag.of("span").text(bar.name()), track, Tag.of("span").text(bar.shown())));
    }
    return chart;
  }

  private static Tag placed(String element, double value, double longest) {
    return Tag.of(element)
        .with("style", "--share:" + Text.decimal(longest > 0 ? value / longest : 0, 4));
  }
}
