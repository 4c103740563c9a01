package io.heapsmith.internal.lab.inspect;

import static java.util.Comparator.comparingLong;

import io.heapsmith.internal.census.Tally;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An inspection, and with {@code --watch} what has grown since an earlier one. */
public final class Findings {
  /** The bytes are null for a part that could not be told from the others. */
  record Row(Part part, @Nullable Long bytes, @Nullable Long grew) {}

  /** An allocator, with the sites and children that weigh most first. */
  record Node(Tally tally, @Nullable Long grew, List<Place> sites, List<Node> children) {
    String name() {
      return tally.name().isEmpty() ? "(unnamed)" : tally.name();
    }

    long weight() {
      return grew != null ? grew : tally.held();
    }

    Stream<Node> withDescendants() {
      return Stream.concat(Stream.of(this), children.stream().flatMap(Node::withDescendants));
    }
  }

  /** A site, and the line that stands for its stack. */
  record Place(Tally.Site site, @Nullable Long grew, String line) {
    long weight() {
      return grew != null ? grew : site.bytes();
    }
  }

  final Inspection now;
  final @Nullable Duration watched;
  final @Nullable Long grew;
  final List<Row> rows = new ArrayList<>();
  final List<Node> roots;

  public Findings(Inspection now) {
    this(null, null, now);
  }

  public Findings(@Nullable Inspection before, @Nullable Duration watched, Inspection now) {
    this.now = now;
    this.watched = watched;
    grew = before == null ? null : now.resident - before.resident;
    for (Part part : Part.values()) {
      Long bytes = now.parts.get(part);
      Long old = before == null ? null : before.parts.get(part);
      boolean shown = now.isJvm || bytes != null;
      if (shown) rows.add(new Row(part, bytes, bytes == null || old == null ? null : bytes - old));
    }
    roots = nodes(before == null ? null : before.allocators, now.allocators);
  }

  /** Allocators are matched by name, and those of one name by their order. */
  static List<Node> nodes(@Nullable List<Tally> before, List<Tally> now) {
    Map<String, List<Tally>> earlier = new HashMap<>();
    if (before != null) {
      for (Tally tally : before)
        earlier.computeIfAbsent(tally.name(), name -> new ArrayList<>()).add(tally);
    }
    List<Node> nodes = new ArrayList<>();
    for (Tally tally : now) {
      List<Tally> namesakes = earlier.get(tally.name());
      Tally old = before == null ? null : new Tally("", 0, 0, 0, 0, 0, List.of(), List.of());
      if (namesakes != null && !namesakes.isEmpty()) old = namesakes.remove(0);
      nodes.add(
          new Node(
              tally,
              old == null ? null : tally.held() - old.held(),
              places(old, tally),
              nodes(old == null ? null : old.children(), tally.children())));
    }
    nodes.sort(comparingLong(Node::weight).reversed());
    return nodes;
  }

  private static List<Place> places(@Nullable Tally before, Tally now) {
    Map<List<String>, Long> earlier = new HashMap<>();
    if (before != null)
      before.sites().forEach(site -> earlier.merge(site.stack(), site.bytes(), Long::sum));
    List<Place> places = new ArrayList<>();
    SiteLines lines = new SiteLines(now.sites());
    for (Tally.Site site : now.sites()) {
      long growth = site.bytes() - earlier.getOrDefault(site.stack(), 0L);
      places.add(new Place(site, before == null ? null : growth, lines.of(site)));
    }
    places.sort(comparingLong(Place::weight).reversed());
    return places;
  }

  /** A root's sites include its children's, so these count nothing twice. */
  List<Place> sites() {
    return roots.stream()
        .flatMap(root -> root.sites().stream())
        .sorted(comparingLong(Place::weight).reversed())
        .toList();
  }
}
