package io.heapsmith.internal.lab.inspect;

import io.heapsmith.internal.lab.inspect.Findings.Node;
import io.heapsmith.internal.lab.inspect.Findings.Place;
import io.heapsmith.internal.lab.report.FlamePage;
import io.heapsmith.internal.lab.report.Page;
import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The forms in which findings are printed. */
public enum Output {
  TABLE,
  JSON,
  COLLAPSED;

  private static final int SITES_IN_A_TERMINAL = 5;
  private static final int ROOTS_IN_A_TERMINAL = 3;
  private static final int SITES_ON_A_PAGE = 50;
  private static final String LEGEND = "~ is an estimate, and - could not be told apart.";

  public String print(Findings findings) {
    return switch (this) {
      case TABLE -> text(findings);
      case JSON -> JsonFindings.print(findings);
      case COLLAPSED -> collapsed(findings);
    };
  }

  /** What this form has no place for. */
  public List<String> warnings(Findings findings) {
    if (this != COLLAPSED) return List.of();
    List<String> warnings = new ArrayList<>(findings.now.notes);
    warnings.add("no allocator has a site to show");
    return stacks(findings).isEmpty() ? warnings : List.of();
  }

  private static String text(Findings findings) {
    Tables tables = new Tables(findings);
    StringBuilder text = new StringBuilder();
    text.append(paragraphs(List.of(tables.headline(), tables.description()))).append('\n');
    text.append(table(tables.parts())).append('\n').append(LEGEND).append('\n');
    text.append(paragraphs(findings.now.notes));
    if (!findings.roots.isEmpty()) text.append('\n').append(table(tables.allocators()));
    for (Node root : first(findings.roots, ROOTS_IN_A_TERMINAL)) {
      if (root.sites().isEmpty()) continue;
      List<List<String>> sites = tables.sites(first(root.sites(), SITES_IN_A_TERMINAL));
      sites.get(0).set(0, "site in " + root.name());
      text.append('\n').append(table(sites));
    }
    return text.append('\n').append(paragraphs(Advice.on(findings))).toString();
  }

  private static String table(List<List<String>> rows) {
    TextTable table = new TextTable();
    rows.forEach(table::add);
    return table.toString();
  }

  // Not wrapped, so that a command or a frame can be copied in one piece.
  private static String paragraphs(List<String> sentences) {
    return sentences.stream().map(line -> Text.inert(line) + "\n").collect(Collectors.joining());
  }

  private static String collapsed(Findings findings) {
    StringBuilder text = new StringBuilder();
    stacks(findings)
        .forEach(
            (frames, bytes) ->
                text.append(
                        frames.stream()
                            .map(frame -> Text.inert(frame).replace(';', ':'))
                            .collect(Collectors.joining(";")))
                    .append(' ')
                    .append(bytes)
                    .append('\n'));
    return text.toString();
  }

  /** The root allocator's name and then the frames, outermost first, with their weight in bytes. */
  private static Map<List<String>, Long> stacks(Findings findings) {
    Map<List<String>, Long> stacks = new LinkedHashMap<>();
    for (Node root : findings.roots) {
      for (Place place : root.sites()) {
        List<String> frames = new ArrayList<>(place.site().stack());
        frames.add(root.name());
        Collections.reverse(frames);
        if (place.weight() > 0) stacks.merge(frames, place.weight(), Long::sum);
      }
    }
    return stacks;
  }

  public static Page page(Findings findings) {
    Tables tables = new Tables(findings);
    FlamePage page =
        new FlamePage("inspect", tables.headline(), Advice.on(findings))
            .table("Resident memory", tables.description() + " " + LEGEND, tables.parts())
            .notes(findings.now.notes);
    if (!findings.roots.isEmpty())
      page.table("Allocators", "Each one's figures include its children's.", tables.allocators());
    Map<List<String>, Long> stacks = stacks(findings);
    String what = findings.watched == null ? "live bytes" : "growth";
    if (stacks.isEmpty()) {
      Map<List<String>, Long> parts = new LinkedHashMap<>();
      findings.now.parts.forEach((part, bytes) -> parts.put(List.of(part.label), bytes));
      return page.flames("The parts", "No allocator has sites, so there are no stacks.", parts)
          .page();
    }
    return page.flames(
            "Where the allocators' " + what + " came from",
            "Each frame lies under its caller, and is as wide as its bytes. Point at one to read it.",
            stacks)
        .table(
            "Sites",
            "Estimated from samples. A leak's blocks are old; a busy line's are young.",
            tables.sites(first(findings.sites(), SITES_ON_A_PAGE)))
        .page();
  }

  private static <T> List<T> first(List<T> all, int count) {
    return all.subList(0, Math.min(all.size(), count));
  }
}
