package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.report.FrontierChart.Point;
import java.util.List;

/** Pages with chosen figures, for the browser's tests. */
public final class Charts {
  private Charts() {}

  public static String withLastTicksAtTheEdge() {
    Page page = new Page("compare", "Axes", List.of());
    for (double tick : new double[] {200, 5_000, 1_000_000}) {
      Point slowest = new Point("mckusick-karels", "c", tick / 1.499, 0.9, true);
      page.add(
          new FrontierChart(List.of(new Point("a", "c", 9, 0.5, true), slowest))
              .section("aged utilisation"));
    }
    return page.html();
  }
}
