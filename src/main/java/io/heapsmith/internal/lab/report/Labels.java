package io.heapsmith.internal.lab.report;

import java.util.ArrayList;
import java.util.List;

/** Puts each label of a chart as near to its point as it can go without covering anything. */
final class Labels {
  private record Box(double x, double y, double halfWidth, double halfHeight) {
    boolean overlaps(Box other) {
      return Math.abs(x - other.x) < halfWidth + other.halfWidth
          && Math.abs(y - other.y) < halfHeight + other.halfHeight;
    }
  }

  // Generous, since the reader's font is not known.
  private static final double LETTER_WIDTH = 7.6;
  private static final double HALF_HEIGHT = 8;
  private static final double MARK_RADIUS = 7;

  private static final int NEAREST = 12;
  private static final int FARTHEST = 120;

  /** Left first, since an allocator's other backends lie to its right. */
  private static final int[][] DIRECTIONS = {
    {-1, 0}, {0, -1}, {0, 1}, {1, 0}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}
  };

  private final List<Box> taken = new ArrayList<>();
  private final Box chart;

  Labels(double left, double top, double right, double bottom) {
    chart = new Box((left + right) / 2, (top + bottom) / 2, (right - left) / 2, (bottom - top) / 2);
  }

  void keepClear(double x, double y) {
    taken.add(new Box(x, y, MARK_RADIUS, MARK_RADIUS));
  }

  /** For a line that is level or upright. */
  void keepClear(double x1, double y1, double x2, double y2) {
    taken.add(new Box((x1 + x2) / 2, (y1 + y2) / 2, Math.abs(x2 - x1) / 2, Math.abs(y2 - y1) / 2));
  }

  /** The label comes with a line back to its point. */
  Tag place(String text, double x, double y) {
    double halfWidth = text.length() * LETTER_WIDTH / 2;
    for (int gap = NEAREST; gap < FARTHEST; gap += NEAREST) {
      for (int[] direction : DIRECTIONS) {
        double nearX = x + direction[0] * gap;
        double nearY = y + direction[1] * gap;
        Box box =
            new Box(
                nearX + direction[0] * halfWidth,
                nearY + direction[1] * HALF_HEIGHT,
                halfWidth,
                HALF_HEIGHT);
        if (!isFree(box)) continue;
        taken.add(box);
        String anchor = direction[0] < 0 ? "end" : direction[0] > 0 ? "start" : "middle";
        return Tag.of("g")
            .add(Svg.line(x, y, nearX, nearY), Svg.text(nearX, box.y(), anchor, text));
      }
    }
    return Tag.of("g").add(Svg.text(x + NEAREST, y, "start", text));
  }

  private boolean isFree(Box box) {
    return Math.abs(box.x() - chart.x()) + box.halfWidth() <= chart.halfWidth()
        && Math.abs(box.y() - chart.y()) + box.halfHeight() <= chart.halfHeight()
        && taken.stream().noneMatch(box::overlaps);
  }
}
