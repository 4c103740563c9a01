package io.heapsmith.internal.lab.report;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Stacks as boxes, each under its caller's and as wide as its share of the bytes. */
final class FlameGraph {
  private static final int ROW_PIXELS = 22;

  // A thinner box is less than a pixel wide.
  private static final double LEAST_SHARE = 0.0005;

  private static final String STYLE =
      """
      .flames { position: relative; }
      .flames div { position: absolute; box-sizing: border-box; height: 21px; overflow: hidden;
        border-right: 1px solid var(--paper); background: var(--wash); font-size: 12px;
        line-height: 21px; text-indent: 4px; text-overflow: ellipsis; white-space: nowrap; }
      .flames .tip, .flames div:hover { background: var(--accent); color: var(--paper); }
      """;

  private final Map<String, FlameGraph> callees = new TreeMap<>();
  private long bytes;

  private FlameGraph() {}

  static Tag draw(Map<List<String>, Long> stacks) {
    FlameGraph all = new FlameGraph();
    stacks.forEach(all::add);
    Tag boxes = Tag.of("div", "flames");
    int rows = all.drawCallees(boxes, 0, 0, Math.max((double) all.bytes, 1));
    boxes.with("style", "height:" + rows * ROW_PIXELS + "px");
    return Tag.of("figure").add(Tag.verbatim("style", STYLE), boxes);
  }

  private void add(List<String> stack, long weight) {
    FlameGraph frame = this;
    bytes += weight;
    for (String name : stack) {
      frame = frame.callees.computeIfAbsent(name, unused -> new FlameGraph());
      frame.bytes += weight;
    }
  }

  /** Returns how many rows are in use. */
  private int drawCallees(Tag boxes, int row, long start, double whole) {
    int rows = row;
    long left = start;
    for (var callee : callees.entrySet()) {
      FlameGraph frame = callee.getValue();
      if (frame.bytes / whole >= LEAST_SHARE) {
        String name = Text.inert(callee.getKey());
        String place =
            "top:%spx;left:%s%%;width:%s%%"
                .formatted(
                    row * ROW_PIXELS,
                    Text.decimal(100 * (left / whole), 3),
                    Text.decimal(100 * (frame.bytes / whole), 3));
        boxes.add(
            Tag.of("div", frame.callees.isEmpty() ? "tip" : "caller")
                .with("style", place)
                .with("title", name + ": " + Text.bytes(frame.bytes))
                .text(name));
        rows = Math.max(rows, frame.drawCallees(boxes, row + 1, left, whole));
      }
      left += frame.bytes;
    }
    return rows;
  }
}
