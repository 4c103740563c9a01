package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Allocators in JVMs that are short of something. */
@Tag("slow")
class ConstrainedJvmIT {
  private static final Path TESTS = Child.homeOf(ConstrainedJvmIT.class);
  private static final List<String> JVM = Child.java(Child.JAR, Child.JNA_JAR, TESTS);
  private static final int MIB = 1 << 20;

  /** Fills an allocator with blocks of one size after another, and has another thread free them. */
  public static final class Refills {
    public static void main(String[] none) {
      try (Allocator allocator =
          Allocator.builder().backend(Backend.JAVA).limit(64 * MIB).build()) {
        for (int round = 0; round < 12; round++) {
          int size = new int[] {200, 50 * MIB, 9000, 3 * MIB}[round % 4];
          List<Block> blocks = new ArrayList<>();
          for (Block block; (block = allocator.tryAllocate(size)) != null; ) {
            block.putLong(size - 8, blocks.size());
            blocks.add(block);
          }
          for (int i = 0; i < blocks.size(); i++) {
            if (blocks.get(i).getLong(size - 8) != i)
              throw new AssertionError("two blocks overlap");
          }
          if ((long) blocks.size() * size < 48 * MIB)
            throw new AssertionError("too few of " + size);
          CompletableFuture.runAsync(() -> blocks.forEach(Block::close)).join();
          if (round % 3 == 0) allocator.trim();
        }
        System.out.println(allocator.stats().peak() / MIB + " MiB at most");
      }
    }
  }

  @Test
  void withNoNativeLibraryAndNoCollectionMemoryIsReusedWithinTheLimit() {
    assertThat(
            Child.run(
                    Child.java(Child.JAR, TESTS),
                    "-XX:+DisableExplicitGC",
                    "-XX:MaxDirectMemorySize=65m",
                    Refills.class.getName())
                .succeeded())
        .isEqualTo("64 MiB at most\n");
  }

  /** One small allocator for each of many tenants. */
  public static final class Tenants {
    public static void main(String[] none) {
      List<Block> blocks = new ArrayList<>();
      while (blocks.size() < 5000)
        blocks.add(Allocator.builder().limit(1L << 30).build().allocate(100));
      System.out.println(blocks.size() + " made");
    }
  }

  @Test
  void thousandsOfQuietAllocatorsFitInASmallJavaHeap() {
    assertThat(
            Child.run(JVM, "-Xmx48m", "-XX:ActiveProcessorCount=128", Tenants.class.getName())
                .succeeded())
        .isEqualTo("5000 made\n");
  }

  /** Asks for more addresses than the process may have. */
  public static final class Greedy {
    public static void main(String[] none) {
      try (Allocator allocator = Allocator.builder().build();
          Block kept = allocator.allocate(100)) {
        try {
          allocator.allocate(1L << 40);
        } catch (AllocationFailedException e) {
          System.out.println(e.getMessage());
        }
        kept.resize(100 * MIB);
      }
    }
  }

  @Test
  void aMappingThatTheSystemRefusesIsARefusal() {
    assertThat(
            Child.run(
                    "sh",
                    "-c",
                    "ulimit -v 16000000 && exec \"$@\"",
                    "sh",
                    JVM,
                    "-Xmx64m",
                    Greedy.class.getName())
                .succeeded())
        .startsWith("cannot allocate 1 TiB: the system refused more memory");
  }
}
