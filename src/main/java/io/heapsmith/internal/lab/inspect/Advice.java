package io.heapsmith.internal.lab.inspect;

import static io.heapsmith.internal.lab.report.Text.bytes;
import static java.util.Comparator.comparingLong;

import io.heapsmith.internal.census.Tally;
import io.heapsmith.internal.lab.inspect.Findings.Node;
import io.heapsmith.internal.lab.inspect.Findings.Place;
import io.heapsmith.internal.lab.inspect.Findings.Row;
import io.heapsmith.internal.lab.report.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** What to do next: about the parts that grew most, or else about the largest. */
final class Advice {
  // Below these a part is not worth anyone's time. Any JVM has some tens of MiB in files and
  // malloc.
  private static final long LEAST_SIZE = 32 << 20;
  private static final long LEAST_GROWTH = 2 << 20;
  private static final int LEAST_PERCENT = 10;
  private static final int MOST_OF_A_KIND = 3;

  // At the usual interval, the sites of this many bytes add up to within 9 % of them, as a rule.
  private static final long LEAST_SAMPLED = 16 << 20;
  private static final double MOST_SAMPLING_ERROR = 1.5;

  private final Findings findings;
  private final Inspection now;

  private Advice(Findings findings) {
    this.findings = findings;
    now = findings.now;
  }

  static List<String> on(Findings findings) {
    Advice advice = new Advice(findings);
    List<String> sentences = new ArrayList<>(advice.onParts());
    sentences.addAll(advice.onDroppedBlocks());
    sentences.addAll(advice.onLimits());
    sentences.addAll(onRoughSites(findings.roots));
    return sentences;
  }

  private List<String> onParts() {
    long leastSize = least(Advice::size, LEAST_SIZE);
    List<String> largest = heaviest(Advice::size, leastSize).map(this::on).toList();
    if (findings.watched == null) {
      String none = "No part is over " + bytes(leastSize) + ". To see what grows, add --watch 60.";
      return largest.isEmpty() ? List.of(none) : largest;
    }
    long leastGrowth = least(Advice::growth, LEAST_GROWTH);
    List<String> growing =
        heaviest(Advice::growth, leastGrowth)
            .map(row -> on(row) + " (This part grew by " + bytes(growth(row)) + ".)")
            .toList();
    if (!growing.isEmpty()) return growing;
    String none =
        "No part grew by " + bytes(leastGrowth) + ". To find a slow leak, watch for longer.";
    return Stream.concat(Stream.of(none), largest.stream()).toList();
  }

  private long least(ToLongFunction<Row> weight, long floor) {
    return Math.max(floor, findings.rows.stream().mapToLong(weight).sum() * LEAST_PERCENT / 100);
  }

  private Stream<Row> heaviest(ToLongFunction<Row> weight, long least) {
    return findings.rows.stream()
        .filter(row -> weight.applyAsLong(row) >= least)
        .sorted(comparingLong(weight).reversed());
  }

  private static long size(Row row) {
    return row.bytes() == null ? 0 : row.bytes();
  }

  private static long growth(Row row) {
    return row.grew() == null ? 0 : Math.max(0, row.grew());
  }

  private String on(Row row) {
    long resident = size(row);
    String size = bytes(resident);
    return switch (row.part()) {
      case JAVA_HEAP -> onHeap(resident);
      case JVM ->
          "The JVM's own memory is %s: `jcmd %d VM.metaspace` shows whether classes pile up."
              .formatted(size, now.pid);
      case THREAD_STACKS ->
          "The stacks of %s threads take %s: use fewer threads."
              .formatted(Text.count(now.threads), size);
      case DIRECT_BUFFERS ->
          ("Direct buffers take %s. They are freed only after a collection:"
                  + " bound them with -XX:MaxDirectMemorySize.")
              .formatted(size);
      case MALLOC_LIVE -> onLiveMalloc(size);
      case MALLOC_FREE -> onFreeMalloc(size);
      case ALLOCATORS -> onAllocators(size);
      case MAPPED_FILES ->
          "Mapped files take %s. The kernel can take those pages back, unless they are in tmpfs."
              .formatted(size);
      case REST ->
          "%s is in mappings that nothing accounts for: `pmap -x %d` lists them."
              .formatted(size, now.pid);
    };
  }

  private String onHeap(long resident) {
    Long used = now.vm == null ? null : now.vm.heapUsed();
    if (used != null && used < resident / 2)
      return "The Java heap takes %s, and only %s of it is in use: try a lower -Xmx."
          .formatted(bytes(resident), bytes(used));
    return "The Java heap takes %s: `jcmd %d GC.class_histogram` shows what fills it."
        .formatted(bytes(resident), now.pid);
  }

  private String onLiveMalloc(String size) {
    if (!now.isJvm)
      return "Malloc has %s: `heapsmith compare -- COMMAND` shows whether another needs less."
          .formatted(size);
    if (!now.parts.containsKey(Part.MALLOC_FREE))
      return ("Malloc has %s, which may be live or free. If it is free, `heapsmith run` gives it"
              + " back; if it is live, see docs/growing-memory.md.")
          .formatted(size);
    return ("Native code has %s from malloc: async-profiler's nativemem finds the Java lines"
            + " that call it (docs/growing-memory.md).")
        .formatted(size);
  }

  private String onFreeMalloc(String size) {
    String trim = "`jcmd " + now.pid + " System.trim_native_heap` gives it back now.";
    return now.malloc == MallocKind.GLIBC
        ? "glibc keeps %s that is free: try `heapsmith run`. %s".formatted(size, trim)
        : "Heapsmith's malloc keeps %s that is free, until it has lain unused. %s"
            .formatted(size, trim);
  }

  private String onAllocators(String size) {
    String start = "Heapsmith's allocators take " + size;
    long requested = findings.roots.stream().mapToLong(root -> root.tally().requested()).sum();
    long held = findings.roots.stream().mapToLong(root -> root.tally().held()).sum();
    if (requested < held / 2)
      return "%s, and only %s is in open blocks: call trim(), or shorten giveBackAfter."
          .formatted(start, bytes(requested));
    List<Place> sites = findings.sites();
    if (sites.isEmpty()) return start + ". They have no sites: turn sampleEvery on.";
    Place top = sites.get(0);
    return "%s. Check that %s closes its blocks: it holds about %s."
        .formatted(start, top.line(), bytes(top.site().bytes()));
  }

  private List<String> onDroppedBlocks() {
    return findings.sites().stream()
        .filter(place -> place.site().dropped() > 0)
        .sorted(comparingLong((Place place) -> place.site().dropped()).reversed())
        .limit(MOST_OF_A_KIND)
        .map(
            place ->
                "About %s of Blocks from %s were dropped without close(): that is a leak."
                    .formatted(bytes(place.site().dropped()), place.line()))
        .toList();
  }

  /** An allocator's own count is exact, so it shows when heavy traffic has thinned the samples. */
  static List<String> onRoughSites(List<Node> roots) {
    return roots.stream()
        .filter(root -> hasRoughSites(root.tally()))
        .limit(MOST_OF_A_KIND)
        .map(
            root ->
                ("The sites of %s add up to %s, but it has %s in open blocks, so they are rough:"
                        + " sampleEvery(16 << 10) takes more samples.")
                    .formatted(
                        root.name(), bytes(inSites(root.tally())), bytes(root.tally().requested())))
        .toList();
  }

  private static boolean hasRoughSites(Tally root) {
    long estimate = inSites(root);
    if (estimate == 0 || Math.max(estimate, root.requested()) < LEAST_SAMPLED) return false;
    boolean allListed = root.sites().size() < Tally.SITES_OF_A_ROOT;
    return estimate > root.requested() * MOST_SAMPLING_ERROR
        || (allListed && root.requested() > estimate * MOST_SAMPLING_ERROR);
  }

  private static long inSites(Tally allocator) {
    return allocator.sites().stream().mapToLong(Tally.Site::bytes).sum();
  }

  private List<String> onLimits() {
    return findings.roots.stream()
        .flatMap(Node::withDescendants)
        .filter(node -> node.tally().requested() > node.tally().limit() / 10 * 8)
        .limit(MOST_OF_A_KIND)
        .map(
            node ->
                "The allocator %s has %s in open blocks, and its limit is %s: close blocks or raise it."
                    .formatted(
                        node.name(), bytes(node.tally().requested()), bytes(node.tally().limit())))
        .toList();
  }
}
