package io.heapsmith.internal.lab.report;

/** The few SVG elements that charts are made of. */
final class Svg {
  private Svg() {}

  static String at(double x, double y) {
    return Text.decimal(x, 1) + "," + Text.decimal(y, 1);
  }

  static Tag line(double x1, double y1, double x2, double y2) {
    return Tag.of("line").with("x1", x1).with("y1", y1).with("x2", x2).with("y2", y2);
  }

  /** The anchor is start, middle or end. */
  static Tag text(double x, double y, String anchor, String text) {
    return Tag.of("text").with("x", x).with("y", y).with("text-anchor", anchor).text(text);
  }
}
