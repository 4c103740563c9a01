package io.heapsmith.internal.lab.report;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;

/** Time against a share such as utilisation, with a line through the points that none beats. */
final class FrontierChart {
  /** The points of one name are one allocator on several backends. Only the ranked compete. */
  record Point(String name, String backend, double nanoseconds, double share, boolean ranked) {
    boolean beats(Point other) {
      return ranked
          && nanoseconds <= other.nanoseconds
          && share >= other.share
          && (nanoseconds < other.nanoseconds || share > other.share);
    }
  }

  private record Corner(double x, double y) {}

  private static final int WIDTH = 1040;
  private static final int HEIGHT = 400;
  private static final int LEFT = 68;
  private static final int RIGHT = WIDTH - 8;
  private static final double DIGIT_WIDTH = 8;
  private static final int TOP = 16;
  private static final int BOTTOM = HEIGHT - 48;

  /** Shapes, not colours, tell the backends apart: a disc, a square, a diamond, two triangles. */
  private static final List<String> SHAPES =
      List.of(
          "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
          "m-5-5h10v10h-10z",
          "m0-7l7 7l-7 7l-7-7z",
          "m0-7l6.5 12h-13z",
          "m0 7l6.5-12h-13z");

  private final List<Point> points;
  private final List<Point> frontier;
  private final List<String> backends;
  private final double quickest;
  private final double slowest;
  private final int lowestTenth;

  /** There is at least one point, and every time is above zero. */
  FrontierChart(List<Point> given) {
    points = given.stream().sorted(Comparator.comparing(Point::nanoseconds)).toList();
    frontier = frontierOf(points);
    backends = points.stream().map(Point::backend).distinct().toList();
    quickest = points.get(0).nanoseconds() / 1.7;
    slowest = points.get(points.size() - 1).nanoseconds() * 1.5;
    lowestTenth = (int) (10 * points.stream().mapToDouble(Point::share).min().orElseThrow() - 0.2);
  }

  static List<Point> frontierOf(List<Point> points) {
    return points.stream()
        .filter(point -> point.ranked() && points.stream().noneMatch(other -> other.beats(point)))
        .toList();
  }

  Tag section(String quantity) {
    Tag drawing =
        Tag.of("svg", "frontier")
            .with("viewBox", "0 0 " + WIDTH + " " + HEIGHT)
            .with("role", "img")
            .with("aria-label", "Time against " + quantity + "; the table has the figures")
            .add(timeAxis(), shareAxis(quantity), frontierLine())
            .add(links())
            .add(points.stream().map(this::mark).toList())
            .add(labels());
    return Page.section(
        "Speed against " + quantity,
        "Up and to the left is better. Filled marks are the frontier: nothing else is both faster and more frugal."
            + (points.stream().allMatch(Point::ranked) ? "" : " A * marks one that is not ranked."),
        Tag.of("div").add(legend(), Tag.of("div", "wide").add(drawing)));
  }

  private double x(double nanoseconds) {
    return LEFT + (RIGHT - LEFT) * Math.log(nanoseconds / quickest) / Math.log(slowest / quickest);
  }

  private double y(double share) {
    return BOTTOM - (BOTTOM - TOP) * (10 * share - lowestTenth) / (10 - lowestTenth);
  }

  private Tag timeAxis() {
    Tag axis = Tag.of("g", "axis");
    for (long decade = 1; decade < slowest; decade *= 10) {
      for (long tick : new long[] {decade, 2 * decade, 5 * decade}) {
        if (tick < quickest || tick > slowest) continue;
        double x = x((double) tick);
        String label = Text.count(tick);
        double labelX = Math.min(x, WIDTH - DIGIT_WIDTH * label.length() / 2);
        axis.add(Svg.line(x, TOP, x, BOTTOM), Svg.text(labelX, BOTTOM + 16, "middle", label));
      }
    }
    return axis.add(
        Svg.text((LEFT + RIGHT) / 2.0, HEIGHT - 10, "middle", "nanoseconds a call (log scale)"));
  }

  private Tag shareAxis(String quantity) {
    Tag axis = Tag.of("g", "axis");
    for (int tenth = lowestTenth; tenth <= 10; tenth++) {
      double y = y(tenth / 10.0);
      axis.add(Svg.line(LEFT, y, RIGHT, y), Svg.text(LEFT - 8, y, "end", 10 * tenth + " %"));
    }
    return axis.add(
        Svg.text(-(TOP + BOTTOM) / 2.0, 8, "middle", quantity).with("transform", "rotate(-90)"));
  }

  // A staircase, since nothing was measured between two points.
  private List<Corner> staircase() {
    List<Corner> corners = new ArrayList<>();
    double level = BOTTOM;
    for (Point point : frontier) {
      corners.add(new Corner(x(point.nanoseconds()), level));
      level = y(point.share());
      corners.add(new Corner(x(point.nanoseconds()), level));
    }
    corners.add(new Corner(RIGHT, level));
    return corners;
  }

  private Tag frontierLine() {
    String edge =
        staircase().stream()
            .map(corner -> Svg.at(corner.x(), corner.y()))
            .collect(Collectors.joining(" "));
    return Tag.of("g")
        .add(
            Tag.of("polygon", "beaten").with("points", edge + " " + Svg.at(RIGHT, BOTTOM)),
            Tag.of("polyline", "edge").with("points", edge));
  }

  private Collection<List<Point>> byName() {
    return points.stream()
        .collect(Collectors.groupingBy(Point::name, LinkedHashMap::new, Collectors.toList()))
        .values();
  }

  private List<Tag> links() {
    return byName().stream()
        .map(own -> own.stream().map(this::position).collect(Collectors.joining(" ")))
        .map(positions -> Tag.of("polyline", "link").with("points", positions))
        .toList();
  }

  private String position(Point point) {
    return Svg.at(x(point.nanoseconds()), y(point.share()));
  }

  private Tag mark(Point point) {
    String figures =
        String.format(
            "%s (%s): %s ns, %s",
            point.name(),
            point.backend(),
            Text.decimal(point.nanoseconds(), 1),
            Text.percent(point.share()));
    return Tag.of("path", frontier.contains(point) ? "mark best" : "mark")
        .with("d", "M" + position(point) + shapeOf(point.backend()))
        .add(Tag.of("title").text(figures));
  }

  private String shapeOf(String backend) {
    return SHAPES.get(backends.indexOf(backend) % SHAPES.size());
  }

  // An allocator is named once, at its quickest point.
  private List<Tag> labels() {
    Labels labels = new Labels(LEFT, 0, RIGHT, BOTTOM);
    points.forEach(point -> labels.keepClear(x(point.nanoseconds()), y(point.share())));
    List<Corner> corners = staircase();
    for (int i = 1; i < corners.size(); i++)
      labels.keepClear(
          corners.get(i - 1).x(), corners.get(i - 1).y(), corners.get(i).x(), corners.get(i).y());
    List<Tag> tags = new ArrayList<>();
    for (List<Point> own : byName()) {
      Point point = own.get(0);
      String name = point.name() + (point.ranked() ? "" : " *");
      tags.add(
          labels
              .place(name, x(point.nanoseconds()), y(point.share()))
              .with("class", frontier.contains(point) ? "label best" : "label"));
    }
    return tags;
  }

  private Tag legend() {
    Tag legend = Tag.of("p", "legend").add(Tag.of("span").text("Backend:"));
    for (String backend : backends) {
      Tag shape = Tag.of("path", "mark").with("d", "M8 8" + shapeOf(backend));
      legend.add(
          Tag.of("span").add(Tag.of("svg").with("viewBox", "0 0 16 16").add(shape)).text(backend));
    }
    if (byName().size() < points.size())
      legend.add(Tag.of("span").text("A dotted line joins one algorithm's backends."));
    return legend;
  }
}
