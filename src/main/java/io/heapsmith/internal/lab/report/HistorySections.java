package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.History;
import java.util.ArrayList;
import java.util.List;

/** The sections that show one workload in detail. */
final class HistorySections {
  private HistorySections() {}

  static List<Tag> of(History history) {
    List<Tag> sections = new ArrayList<>();
    if (!history.held().isEmpty()) sections.add(MemoryCharts.section(history));
    if (!history.films().isEmpty()) sections.add(HeapMaps.section(history));
    sections.add(ProfileCharts.section(history.profile()));
    return sections;
  }
}
