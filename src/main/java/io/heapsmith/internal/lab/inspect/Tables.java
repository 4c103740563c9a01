package io.heapsmith.internal.lab.inspect;

import io.heapsmith.internal.census.Tally;
import io.heapsmith.internal.lab.inspect.Findings.Node;
import io.heapsmith.internal.lab.inspect.Findings.Place;
import io.heapsmith.internal.lab.inspect.Findings.Row;
import io.heapsmith.internal.lab.report.Text;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The findings as cells for a person to read, in a terminal or on a page. Headings come first. */
final class Tables {
  private static final int MOST_SIBLINGS = 10;

  private final Findings findings;

  Tables(Findings findings) {
    this.findings = findings;
  }

  String headline() {
    Inspection now = findings.now;
    String growth =
        findings.watched == null
            ? ""
            : ", %s in %s".formatted(change(findings.grew), time(findings.watched.toMillis()));
    return "Process %d (%s) has %s resident%s."
        .formatted(now.pid, now.name, Text.bytes(now.resident), growth);
  }

  String description() {
    Inspection now = findings.now;
    return "%s%s %s, %s's malloc."
        .formatted(
            now.vm == null ? "" : "Java " + now.vm.version() + ", ",
            Text.count(now.threads),
            now.threads == 1 ? "thread" : "threads",
            now.malloc.label);
  }

  List<List<String>> parts() {
    List<List<String>> table = new ArrayList<>();
    table.add(line("grew", "part", "resident", "share"));
    for (Row row : findings.rows) {
      Long bytes = row.bytes();
      String mark = row.part().estimate ? "~" : "";
      table.add(
          line(
              change(row.grew()),
              row.part().label,
              bytes == null ? "-" : mark + Text.bytes(bytes),
              bytes == null ? "-" : Text.decimal(100.0 * bytes / findings.now.resident, 0) + " %"));
    }
    table.add(line(change(findings.grew), "all", Text.bytes(findings.now.resident), "100 %"));
    return table;
  }

  List<List<String>> allocators() {
    List<List<String>> table = new ArrayList<>();
    table.add(line("grew", "allocator", "held", "in blocks", "blocks", "limit", "refusals"));
    addAllocators(table, findings.roots, "");
    return table;
  }

  private void addAllocators(List<List<String>> table, List<Node> nodes, String indent) {
    for (Node node : nodes.subList(0, Math.min(nodes.size(), MOST_SIBLINGS))) {
      Tally tally = node.tally();
      table.add(
          line(
              change(node.grew()),
              indent + node.name(),
              Text.bytes(tally.held()),
              Text.bytes(tally.requested()),
              Text.count(tally.blocks()),
              tally.limit() == Long.MAX_VALUE ? "none" : Text.bytes(tally.limit()),
              Text.count(tally.failures())));
      addAllocators(table, node.children(), indent + "  ");
    }
    if (nodes.size() <= MOST_SIBLINGS) return;
    List<Node> rest = nodes.subList(MOST_SIBLINGS, nodes.size());
    long held = rest.stream().mapToLong(node -> node.tally().held()).sum();
    String label = indent + "and " + Text.count(rest.size()) + " more";
    table.add(line("", label, Text.bytes(held), "", "", "", ""));
  }

  List<List<String>> sites(List<Place> places) {
    List<List<String>> table = new ArrayList<>();
    table.add(line("grew", "site", "live", "blocks", "age", "dropped"));
    for (Place place : places) {
      Tally.Site site = place.site();
      table.add(
          line(
              change(place.grew()),
              place.line(),
              "~" + Text.bytes(site.bytes()),
              "~" + Text.count(site.blocks()),
              time(site.ageMillis()),
              site.dropped() == 0 ? "-" : "~" + Text.bytes(site.dropped())));
    }
    return table;
  }

  /** The growth is the last cell, and only of a watch. */
  private List<String> line(String growth, String... cells) {
    List<String> line = new ArrayList<>(List.of(cells));
    if (findings.watched != null) line.add(growth);
    return line;
  }

  private static String change(@Nullable Long bytes) {
    if (bytes == null) return "-";
    return (bytes < 0 ? "-" : "+") + Text.bytes(Math.abs(bytes));
  }

  private static String time(long millis) {
    if (millis < 120_000) return Text.decimal(millis / 1e3, 1).replace(".0", "") + " s";
    if (millis < 7_200_000) return millis / 60_000 + " min";
    return Text.count(millis / 3_600_000) + " h";
  }
}
