package io.heapsmith.internal.lab.inspect;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code jcmd VM.info} says of memory. Whatever a JVM leaves out is null, or empty.
 *
 * @param heap where the Java heap lies; ZGC's is known by its name instead
 * @param own where the code cache, the classes and the collector's tables lie
 * @param metaspace the committed bytes of the class data that lies elsewhere
 * @param tracked the figures of Native Memory Tracking
 */
record VmInfo(
    String version,
    List<Range> heap,
    @Nullable Long heapUsed,
    List<Range> own,
    long metaspace,
    @Nullable Long mallocLive,
    @Nullable Long mallocFree,
    @Nullable Tracked tracked) {
  /** Bytes that came from malloc: for the JVM itself, and for Unsafe and direct buffers. */
  record Tracked(long jvm, long unsafe) {}

  private static final String ADDRESS = "0x(\\p{XDigit}{1,16})";
  private static final String BOUNDS =
      "\\[" + ADDRESS + "(?:[-,] ?0x\\p{XDigit}+)*[-,] ?" + ADDRESS + "[\\])]";
  private static final String SIZE = "(\\d+(?:\\.\\d+)?) ?([KMG]?)";

  static VmInfo parse(String text) {
    String heap = first(text, "^Heap:\n((?: .*\n)+)");
    List<Range> own = new ArrayList<>();
    for (String label :
        List.of("CDS archive\\(s\\) mapped at:", " bounds", "Card table byte_map:", " \\w* ?Bits:"))
      own.addAll(ranges(text, "^" + label + " +" + BOUNDS));
    own.addAll(ranges(text, "^Compressed class space mapped at: " + ADDRESS + "-" + ADDRESS));
    Long metaspace = sum(text, "^ +(?:Non-class space: +)?\\S+ .B reserved, +" + SIZE + ".*nodes");
    String malloc = first(text, "^C-Heap outstanding allocations(: .*)");
    // The counters of glibc before 2.33 have 32 bits.
    if (malloc.contains("wrapped")) malloc = "";
    return new VmInfo(
        first(text, "^# Java VM: .*?\\(([^,]*)"),
        span(ranges(heap, BOUNDS)),
        heapUsed(heap),
        own,
        metaspace == null ? 0 : metaspace,
        sum(malloc, "^: " + SIZE),
        sum(malloc, "retained: " + SIZE),
        tracked(first(text, "^Native Memory Tracking:\n((?s:.*?))^-{10}")));
  }

  private static @Nullable Long heapUsed(String heap) {
    Long generations = sum(heap, "^ (?!Metaspace)\\S.* used " + SIZE);
    return generations != null ? generations : sum(heap, "committed, " + SIZE + " used");
  }

  private static @Nullable Tracked tracked(String summary) {
    Long all = sum(summary, "\\((?:malloc|arena|tracking overhead)=" + SIZE);
    if (all == null) return null;
    Long other = sum(summary, "^- +Other .*\n +\\(malloc=" + SIZE);
    long unsafe = other == null ? 0 : other;
    return new Tracked(all - unsafe, unsafe);
  }

  private static List<Range> span(List<Range> ranges) {
    return ranges.stream()
        .reduce((a, b) -> new Range(Math.min(a.start(), b.start()), Math.max(a.end(), b.end())))
        .stream()
        .toList();
  }

  private static Stream<MatchResult> matches(String text, String pattern) {
    return Pattern.compile(pattern, Pattern.MULTILINE).matcher(text).results();
  }

  private static String first(String text, String pattern) {
    return matches(text, pattern).map(match -> match.group(1)).findFirst().orElse("");
  }

  private static List<Range> ranges(String text, String pattern) {
    return matches(text, pattern).map(at -> Range.ofHex(at.group(1), at.group(2))).toList();
  }

  private static @Nullable Long sum(String text, String pattern) {
    return matches(text, pattern).map(VmInfo::bytes).reduce(Long::sum).orElse(null);
  }

  private static long bytes(MatchResult size) {
    int power = size.group(2).isEmpty() ? 0 : "KMG".indexOf(size.group(2)) + 1;
    return (long) (Double.parseDouble(size.group(1)) * (1L << (10 * power)));
  }
}
