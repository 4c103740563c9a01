package io.heapsmith.internal.census;

import io.heapsmith.AllocationSite;
import io.heapsmith.AllocatorStats;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An allocator and its descendants at one moment, and the bytes in which that leaves the JVM. */
public record Tally(
    String name,
    long limit,
    long requested,
    long blocks,
    long held,
    long failures,
    List<Site> sites,
    List<Tally> children) {
  // These bound an answer's size. A text of this length always fits writeUTF.
  public static final int SITES_OF_A_ROOT = 200;
  private static final int SITES_OF_A_CHILD = 10;
  private static final int SIBLINGS_WITH_SITES = 20;
  private static final int LONGEST_TEXT = 4096;

  /** The stack has the caller of allocate first. */
  public record Site(List<String> stack, long bytes, long blocks, long dropped, long ageMillis) {
    private static Site of(AllocationSite site) {
      List<String> stack = site.stack().stream().map(Site::text).toList();
      return new Site(stack, site.bytes(), site.blocks(), site.dropped(), site.age().toMillis());
    }

    /** Without its class loader and module. */
    private static String text(StackTraceElement frame) {
      return new StackTraceElement(
              frame.getClassName(),
              frame.getMethodName(),
              frame.getFileName(),
              frame.getLineNumber())
          .toString();
    }
  }

  static List<Tally> of(List<? extends Counted> roots) {
    return of(roots, SITES_OF_A_ROOT);
  }

  private static List<Tally> of(List<? extends Counted> siblings, int mostSites) {
    List<AllocatorStats> figures = siblings.stream().map(Counted::stats).toList();
    Set<Integer> largest =
        IntStream.range(0, figures.size())
            .boxed()
            .sorted(Comparator.comparingLong(i -> -figures.get(i).requested()))
            .limit(SIBLINGS_WITH_SITES)
            .collect(Collectors.toSet());
    List<Tally> tallies = new ArrayList<>();
    for (int i = 0; i < siblings.size(); i++) {
      Counted allocator = siblings.get(i);
      AllocatorStats stats = figures.get(i);
      List<AllocationSite> sites = largest.contains(i) ? allocator.sites() : List.of();
      tallies.add(
          new Tally(
              allocator.name(),
              stats.limit(),
              stats.requested(),
              stats.liveBlocks(),
              stats.held(),
              stats.failures(),
              sites.stream().limit(mostSites).map(Site::of).toList(),
              of(allocator.children(), SITES_OF_A_CHILD)));
    }
    return tallies;
  }

  static byte[] encode(List<Tally> tallies) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    writeTallies(new DataOutputStream(bytes), tallies);
    return bytes.toByteArray();
  }

  public static List<Tally> decode(byte[] bytes) throws IOException {
    return readTallies(new DataInputStream(new ByteArrayInputStream(bytes)));
  }

  private static void writeTallies(DataOutputStream out, List<Tally> tallies) throws IOException {
    out.writeInt(tallies.size());
    for (Tally tally : tallies) {
      writeText(out, tally.name);
      writeLongs(out, tally.limit, tally.requested, tally.blocks, tally.held, tally.failures);
      writeSites(out, tally.sites);
      writeTallies(out, tally.children);
    }
  }

  private static List<Tally> readTallies(DataInputStream in) throws IOException {
    List<Tally> tallies = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      tallies.add(
          new Tally(
              in.readUTF(),
              in.readLong(),
              in.readLong(),
              in.readLong(),
              in.readLong(),
              in.readLong(),
              readSites(in),
              readTallies(in)));
    }
    return tallies;
  }

  private static void writeSites(DataOutputStream out, List<Site> sites) throws IOException {
    out.writeInt(sites.size());
    for (Site site : sites) {
      out.writeInt(site.stack.size());
      for (String frame : site.stack) writeText(out, frame);
      writeLongs(out, site.bytes, site.blocks, site.dropped, site.ageMillis);
    }
  }

  private static List<Site> readSites(DataInputStream in) throws IOException {
    List<Site> sites = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      List<String> stack = new ArrayList<>();
      for (int frames = in.readInt(); frames > 0; frames--) stack.add(in.readUTF());
      sites.add(new Site(stack, in.readLong(), in.readLong(), in.readLong(), in.readLong()));
    }
    return sites;
  }

  private static void writeText(DataOutputStream out, String text) throws IOException {
    out.writeUTF(text.substring(0, Math.min(text.length(), LONGEST_TEXT)));
  }

  private static void writeLongs(DataOutputStream out, long... values) throws IOException {
    for (long value : values) out.writeLong(value);
  }
}
