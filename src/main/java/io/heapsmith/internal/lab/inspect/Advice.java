package io.heapsmith.internal.lab.inspect;

import static io.heapsmith.internal.lab.report.Text.bytes;
import static java.util.Comparator.comparingLong;

import io.heapsmith.internal.lab.inspect.Findings.Node;
import io.heapsmith.internal.lab.inspect.Findings.Place;
import io.heapsmith.internal.lab.inspect.Findings.Row;
import io.heapsmith.internal.lab.report.Text;
import java.util.ArrayList;
import java.util.List;

/** What to do next: about the parts that grew most, or without a watch about the largest. */
final class Advice {
  // Below these a part is not worth anyone's time. Any JVM has some tens of MiB in files and
  // malloc.
  private static final long LEAST_SIZE = 32 << 20;
  private static final long LEAST_GROWTH = 2 << 20;
  private static final int LEAST_PERCENT = 10;
  private static final int MOST_OF_A_KIND = 3;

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
    return sentences;
  }

  private List<String> onParts() {
    boolean watching = findings.watched != null;
    long all = findings.rows.stream().mapToLong(this::weight).sum();
    long least = Math.max(watching ? LEAST_GROWTH : LEAST_SIZE, all * LEAST_PERCENT / 100);
    List<String> sentences =
        findings.rows.stream()
            .filter(row -> weight(row) >= least)
            .sorted(comparingLong(this::weight).reversed())
            .map(row -> on(row) + (watching ? " (It grew by " + bytes(weight(row)) + ".)" : ""))
            .toList();
    if (!sentences.isEmpty()) return sentences;
    return List.of(
        watching
            ? "No part grew by " + bytes(least) + ". To find a slow leak, watch for longer."
            : "No part is over " + bytes(least) + ". To see what grows, add --watch 60.");
  }

  private long weight(Row row) {
    Long bytes = findings.watched != null ? row.grew() : row.bytes();
    return bytes == null ? 0 : Math.max(0, bytes);
  }

  private String on(Row row) {
    long resident = row.bytes() == null ? 0 : row.bytes();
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
      case MALLOC_LIVE ->
          now.isJvm
              ? ("Native code has %s from malloc: async-profiler's nativemem finds the Java lines"
                      + " that call it (docs/growing-memory.md).")
                  .formatted(size)
              : "Malloc has %s: `heapsmith compare -- COMMAND` shows whether another needs less."
                  .formatted(size);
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
