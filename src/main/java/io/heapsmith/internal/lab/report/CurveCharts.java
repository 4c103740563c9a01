package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Curve;
import io.heapsmith.internal.lab.command.Series;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/** Each malloc's memory through its median run, all on one scale of time and of bytes. */
final class CurveCharts {
  private static final int WIDTH = 240;
  private static final int HEIGHT = 110;
  private static final int COLUMNS = 16;
  private static final String LEVELS = "▁▂▃▄▅▆▇█";

  private final List<Series> all;
  private final double seconds;
  private final long top;

  CurveCharts(List<Series> all) {
    this.all = all;
    List<Curve> curves = all.stream().flatMap(series -> series.typicalCurve().stream()).toList();
    seconds = curves.stream().mapToDouble(Curve::seconds).max().orElse(0);
    top = curves.stream().mapToLong(Curve::peak).max().orElse(0);
  }

  /** For a terminal. It is blank after the run's end. */
  String line(Series series) {
    Optional<Curve> curve = series.typicalCurve();
    StringBuilder line = new StringBuilder();
    for (int column = 0; column < COLUMNS; column++) {
      double from = seconds * column / COLUMNS;
      double bytes = curve.map(own -> own.meanBetween(from, from + seconds / COLUMNS)).orElse(0.0);
      int level = (int) Math.min(LEVELS.length() * bytes / (double) top, LEVELS.length() - 1);
      line.append(bytes == 0 ? ' ' : LEVELS.charAt(level));
    }
    return line.toString();
  }

  /** Empty if every run was over before its memory could be read. */
  Optional<Tag> section() {
    if (top == 0) return Optional.empty();
    Tag charts = Tag.of("div", "tiles");
    for (Series series : all)
      series
          .typicalCurve()
          .ifPresent(curve -> charts.add(chart(RaceResults.labelOf(series), curve)));
    return Optional.of(
        Page.section(
            "Memory over time",
            "All of the command's processes, in each malloc's median run. Every chart is %s wide and %s high."
                .formatted(Text.seconds(seconds), Text.bytes(top)),
            charts));
  }

  private Tag chart(String name, Curve curve) {
    String summary = "mean " + Quantity.MEAN.show(curve.mean());
    StringJoiner line = new StringJoiner(" ").add(point(0, 0));
    long last = 0;
    for (Curve.Reading reading : curve.readings()) {
      line.add(point(reading.seconds(), reading.bytes()));
      last = reading.bytes();
    }
    line.add(point(curve.seconds(), last));
    Tag drawing =
        Tag.of("svg", "memory")
            .with("viewBox", "0 0 " + WIDTH + " " + HEIGHT)
            .with("role", "img")
            .with("aria-label", name + ", " + summary)
            .add(
                Tag.of("polygon").with("points", line + " " + point(curve.seconds(), 0)),
                Tag.of("polyline").with("points", line.toString()));
    return Tag.of("figure")
        .add(
            Tag.of("figcaption").add(Tag.of("b").text(name), Tag.of("span").text(summary)),
            drawing);
  }

  private String point(double moment, long bytes) {
    return Svg.at(WIDTH * moment / seconds, HEIGHT * (1 - 0.95 * (double) bytes / (double) top));
  }
}
