package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.NativeLibrary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What the kernel says that allocators map and keep in memory, each time in a new JVM. */
@Tag("slow")
class AllocatorAddressesIT {
  private static final List<String> JVM =
      Child.java(Child.JAR, Child.JNA_JAR, Child.homeOf(AllocatorAddressesIT.class));
  private static final long MIB = 1 << 20;
  private static final long LIMIT = 256 * MIB;
  private static final int PAGE = 4096;
  private static final int TABLE_BYTES_PER_PAGE = 36;
  private static final int[] SIZES = {200, 9000, 100_000, 3 << 20};

  @BeforeEach
  void needMarks() {
    // It skips the test where Heapsmith's mappings cannot be told from others.
    var unused = Resident.bytes();
  }

  /** Sums a field of smaps over the mappings of pages and tables, which are never huge ("nh"). */
  private static long sum(String field) throws IOException {
    long total = 0;
    long kibibytes = 0;
    for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
      if (line.startsWith(field + ":")) kibibytes = Long.parseLong(line.replaceAll("\\D", ""));
      if (line.startsWith("VmFlags:") && line.contains(" nh")) total += kibibytes << 10;
    }
    return total;
  }

  private static long[] figuresOf(Class<?> program) {
    // Threads' stacks are never huge either, so these flags keep threads from coming and going.
    List<String> steady =
        List.of("-Xmx192m", "-XX:+UseSerialGC", "-XX:-UseDynamicNumberOfCompilerThreads");
    String output = Child.run(JVM, steady, program.getName()).succeeded();
    return Stream.of(output.trim().split("\\s+")).mapToLong(Long::parseLong).toArray();
  }

  /** Loads the library, and starts the threads that that needs. */
  private static Allocator.Builder warmBuilder() {
    Allocator.Builder builder = Allocator.builder().giveBackAfter(null).limit(LIMIT);
    try (Allocator first = builder.build()) {
      first.allocate(1).close();
    }
    return builder;
  }

  private static long[] fill(Allocator allocator, int size) {
    long[] all =
        LongStream.generate(() -> allocator.handles().tryAllocate(size))
            .takeWhile(handle -> handle != 0)
            .toArray();
    for (long handle : all) allocator.handles().fill(handle, (byte) 1);
    return all;
  }

  /** Prints what is mapped in the end, and the most that was in memory beyond what was held. */
  public static final class Refills {
    public static void main(String[] none) throws IOException {
      Allocator.Builder builder = warmBuilder();
      long mapped = sum("Size");
      long resident = sum("Rss");
      long mostBeyond = 0;
      try (Allocator allocator = builder.build()) {
        for (int size : SIZES) {
          long[] all = fill(allocator, size);
          mostBeyond = Math.max(mostBeyond, sum("Rss") - resident - allocator.stats().held());
          for (long handle : all) allocator.handles().free(handle);
        }
        System.out.println(sum("Size") - mapped + " " + mostBeyond);
      }
    }
  }

  @Test
  void littleMoreThanTheLimitIsMappedAndOnlyThePageTableLiesOutsideIt() {
    long[] figures = figuresOf(Refills.class);
    assertThat(figures[0]).as("mapped").isBetween(LIMIT, LIMIT + LIMIT / 4);
    // The rest is for the ends of each region's table, and for the stack that the calls used.
    assertThat(figures[1])
        .as("in memory, and not held")
        .isBetween(1L, figures[0] / PAGE * TABLE_BYTES_PER_PAGE + (256 << 10));
  }

  /** Prints what each allocator maps and has in memory: when open, and when closed. */
  public static final class Many {
    private static final int COUNT = 2500;

    @SuppressWarnings("ReachabilityFenceUsage") // if it throws, nothing more is measured
    public static void main(String[] none) throws IOException {
      Allocator.Builder builder = warmBuilder();
      long mapped = sum("Size");
      long resident = sum("Rss");
      List<Allocator> all = new ArrayList<>();
      while (all.size() < COUNT) {
        Allocator allocator = builder.build();
        allocator.allocate(100).close();
        resident += allocator.stats().held();
        all.add(allocator);
      }
      System.out.println((sum("Rss") - resident) / COUNT);
      for (Allocator allocator : all) {
        resident -= allocator.stats().held();
        allocator.close();
      }
      System.out.println((sum("Rss") - resident) / COUNT + " " + (sum("Size") - mapped) / COUNT);
      java.lang.ref.Reference.reachabilityFence(all);
    }
  }

  @Test
  void aQuietAllocatorsTablesAreSmallAndAClosedOneKeepsFewAddresses() {
    long[] figures = figuresOf(Many.class);
    assertThat(figures[0]).as("in memory and not held, when open").isLessThanOrEqualTo(16 << 10);
    assertThat(figures[1]).as("in memory, when closed").isLessThan(PAGE);
    assertThat(figures[2]).as("mapped, when closed").isBetween(1L, MIB);
  }

  /** Prints the most that was in memory, and the least that was live at a refusal. */
  public static final class Locked {
    private static final int MCL_FUTURE = 2;

    public static void main(String[] none) throws IOException {
      Allocator.Builder builder = warmBuilder();
      if (NativeLibrary.getProcess().getFunction("mlockall").invokeInt(new Object[] {MCL_FUTURE})
          != 0) throw new AssertionError("mlockall failed");
      long resident = sum("Rss");
      long mostResident = 0;
      long leastLive = Long.MAX_VALUE;
      try (Allocator allocator = builder.build()) {
        for (int size : new int[] {9000, 200 << 20, 1000, 3 << 20, 250 << 20}) {
          long[] all = fill(allocator, size);
          mostResident = Math.max(mostResident, sum("Rss") - resident);
          leastLive = Math.min(leastLive, allocator.stats().requested());
          for (long handle : all) allocator.handles().free(handle);
        }
      }
      System.out.println(mostResident + " " + leastLive);
    }
  }

  private static boolean mayLockWithoutBound() throws IOException {
    int capIpcLock = 14;
    return Files.readAllLines(Path.of("/proc/self/status")).stream()
            .filter(line -> line.startsWith("CapEff:"))
            .anyMatch(
                line -> (Long.parseLong(line.split("\\s+", -1)[1], 16) >> capIpcLock & 1) != 0)
        || Files.readString(Path.of("/proc/self/limits"))
            .matches("(?s).*Max locked memory +unlimited.*");
  }

  @Test
  void underMlockallTheLimitHoldsAndFreedMemoryServesAnySize() throws IOException {
    assumeTrue(mayLockWithoutBound(), "this user may lock too little memory");
    long[] figures = figuresOf(Locked.class);
    assertThat(figures[0]).as("in memory").isBetween(200 * MIB, LIMIT + LIMIT / 50);
    assertThat(figures[1]).as("live at a refusal").isGreaterThanOrEqualTo(200 * MIB);
  }
}
