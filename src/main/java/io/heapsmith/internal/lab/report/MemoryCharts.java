package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.History;
import io.heapsmith.internal.lab.measure.Moments;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;

/** Memory held against memory requested: a small chart for each allocator, all on one scale. */
final class MemoryCharts {
  private static final int WIDTH = 240;
  private static final int HEIGHT = 110;

  /** Past this many times the most frugal, an allocator would flatten the others' charts. */
  private static final int WIDEST_RANGE = 3;

  private MemoryCharts() {}

  static Tag section(History history) {
    List<Long> peaks = history.held().values().stream().map(Collections::max).toList();
    long requested = Math.max(history.profile().peakRequested(), 1);
    long range = WIDEST_RANGE * Math.max(Collections.min(peaks), requested);
    long top = peaks.stream().filter(peak -> peak <= range).reduce(requested, Math::max);
    Tag charts = Tag.of("div", "tiles");
    history.held().forEach((name, held) -> charts.add(chart(name, held, history.moments(), top)));
    return Page.section(
        "Memory held and memory requested",
        "From the first call to the last. The shaded area is what the program has asked for, the"
            + " line is what the allocator keeps resident, and the gap between them is waste."
            + " Every chart runs from 0 to "
            + Text.bytes(top)
            + ".",
        charts);
  }

  private static Tag chart(String name, List<Long> held, Moments moments, long top) {
    long peak = Collections.max(held);
    String summary = (peak > top ? "off the chart: " : "up to ") + Text.bytes(peak);
    Tag drawing =
        Tag.of("svg", "memory")
            .with("viewBox", "0 0 " + WIDTH + " " + HEIGHT)
            .with("role", "img")
            .with("aria-label", name + ", " + summary)
            .add(
                Tag.of("polygon")
                    .with(
                        "points",
                        points(moments, moments.requested(), top) + " " + WIDTH + "," + HEIGHT),
                Tag.of("polyline").with("points", points(moments, held, top)));
    return Tag.of("figure")
        .add(
            Tag.of("figcaption").add(Tag.of("b").text(name), Tag.of("span").text(summary)),
            drawing);
  }

  private static String points(Moments moments, List<Long> bytes, long top) {
    List<Integer> calls = moments.calls();
    StringJoiner points = new StringJoiner(" ").add("0," + HEIGHT);
    for (int i = 0; i < calls.size(); i++) {
      double x = (double) WIDTH * calls.get(i) / calls.get(calls.size() - 1);
      double y = HEIGHT * (1 - 0.95 * bytes.get(i) / top);
      points.add(Text.decimal(x, 1) + "," + Text.decimal(y, 1));
    }
    return points.toString();
  }
}
