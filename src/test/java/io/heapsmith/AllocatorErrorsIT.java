package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An error inside a call, or in the janitor, leaves no lock held and no memory lost. */
@Tag("slow")
class AllocatorErrorsIT {
  private static final List<String> JVM =
      Child.java(Child.JAR, Child.JNA_JAR, Child.homeOf(AllocatorErrorsIT.class));
  private static final List<String> SMALL_HEAP = List.of("-Xmx16m", "-XX:+UseSerialGC", "-ea");
  private static final int MIB = 1 << 20;
  private static final String SOUND = "0 blocks, 0 bytes live, 0 held, the whole limit to be had\n";

  /** Keeps the Java heap full. */
  private static final class Hog {
    private static volatile Object[] kept;

    // JNA's thread dies if it wakes to a full heap. It cleans nothing of an allocator's.
    static {
      String bystander = "JNA Cleaner";
      Thread.UncaughtExceptionHandler handler =
          (thread, error) -> {
            if (!thread.getName().equals(bystander)) error.printStackTrace();
          };
      // Linking its calls takes heap too, so that is done now.
      handler.uncaughtException(new Thread(bystander), new OutOfMemoryError());
      Thread.setDefaultUncaughtExceptionHandler(handler);
    }

    static void fill() {
      for (int size = MIB; size > 0; size /= 16) {
        try {
          while (true) kept = new Object[] {kept, new byte[size]};
        } catch (OutOfMemoryError full) {
          // Smaller pieces may still fit.
        }
      }
    }

    static void release() {
      kept = null;
    }
  }

  /** Another thread makes the report, so a lock that was left held would stop it. */
  private static void report(Allocator allocator) throws Exception {
    FutureTask<String> report =
        new FutureTask<>(
            () -> {
              allocator.trim();
              AllocatorStats stats = allocator.stats();
              boolean isWhole = allocator.tryAllocate(allocator.maxBlockSize()) != null;
              return "%d blocks, %d bytes live, %d held, the whole limit %s"
                  .formatted(
                      stats.liveBlocks(),
                      stats.requested(),
                      stats.held(),
                      isWhole ? "to be had" : "refused");
            });
    Thread thread = new Thread(report);
    thread.setDaemon(true);
    thread.start();
    System.out.println(report.get(1, TimeUnit.MINUTES));
  }

  /** Random calls, with the heap full in every other spell. */
  public static final class FullHeap {
    private static final long[] handles = new long[1000];
    private static final Block[] blocks = new Block[1000];
    private static final Random random = new Random(1);

    public static void main(String[] backend) throws Exception {
      Allocator allocator =
          Allocator.builder().backend(Backend.valueOf(backend[0])).limit(256 * MIB).build();
      int errors = 0;
      for (int spell = 0; spell < 6; spell++) {
        for (int i = 0; i < 20_000; i++) call(allocator);
        // After a trim the caches must be made again, which takes Java heap.
        if (spell % 2 == 0) allocator.trim();
        Hog.fill();
        for (int i = 0, most = errors + 15; i < 300 && errors < most; i++) {
          try {
            call(allocator);
          } catch (OutOfMemoryError expected) {
            errors++;
          }
        }
        Hog.release();
      }
      if (errors == 0) throw new AssertionError("no call ran out of heap");
      for (long handle : handles) allocator.handles().free(handle);
      for (Block block : blocks) if (block != null) block.close();
      report(allocator);
    }

    private static void call(Allocator allocator) {
      int place = random.nextInt(handles.length);
      int size = 8 + random.nextInt(150_000 >> (4 * random.nextInt(3)));
      boolean resizes = random.nextInt(4) == 0;
      if (random.nextInt(4) == 0) callBlock(allocator, place, size, resizes);
      else callHandle(allocator.handles(), place, size, resizes);
    }

    private static void callHandle(Handles all, int place, int size, boolean resizes) {
      if (handles[place] == 0) {
        handles[place] = all.allocate(size);
        all.putLong(handles[place], 0, place);
      } else if (all.getLong(handles[place], 0) != place) {
        throw new AssertionError("a handle lost its bytes");
      } else if (resizes) {
        handles[place] = all.reallocate(handles[place], size);
      } else {
        all.free(handles[place]);
        handles[place] = 0;
      }
    }

    private static void callBlock(Allocator allocator, int place, int size, boolean resizes) {
      if (blocks[place] == null) {
        blocks[place] = allocator.allocate(size);
        blocks[place].putLong(0, place);
      } else if (blocks[place].getLong(0) != place) {
        throw new AssertionError("a block lost its bytes");
      } else if (resizes) {
        blocks[place].resize(size);
      } else {
        blocks[place].close();
        blocks[place] = null;
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"JNA", "JAVA"})
  void callsThatRunOutOfJavaHeapLoseNothing(String backend) {
    assertThat(Child.run(JVM, SMALL_HEAP, FullHeap.class.getName(), backend).succeeded())
        .isEqualTo(SOUND);
  }

  /** The janitor has caches to empty for many ticks, while the heap is full. */
  public static final class StarvedJanitor {
    public static void main(String[] none) throws Exception {
      Allocator allocator =
          Allocator.builder().limit(64 * MIB).giveBackAfter(Duration.ofMillis(100)).build();
      Handles handles = allocator.handles();
      Thread.sleep(1);
      for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 5000; i++) handles.free(handles.allocate(40L * i));
        Hog.fill();
        Thread.sleep(600);
        Hog.release();
        while (allocator.stats().held() > 0) Thread.sleep(10);
      }
      report(allocator);
    }
  }

  @Test
  void givingBackGoesOnAfterTheJanitorRanOutOfJavaHeap() {
    assertThat(Child.run(JVM, SMALL_HEAP, StarvedJanitor.class.getName()).succeeded())
        .isEqualTo(SOUND);
  }

  /** Each request recurses until its stack overflows, and then its child is closed. */
  public static final class Runaways {
    private static final Random random = new Random(1);

    public static void main(String[] backend) throws Exception {
      Allocator root =
          Allocator.builder().backend(Backend.valueOf(backend[0])).limit(64 * MIB).build();
      // A class whose initialiser overflows the stack is lost to the JVM, whoever wrote it.
      try (Allocator warm = root.child("warm", 8 * MIB)) {
        for (int i = 0; i < 5000; i++) warm.allocate(1 + 40L * i).close();
      }
      FutureTask<Void> requests = new FutureTask<>(() -> serve(root), null);
      new Thread(null, requests, "requests", 192 << 10).start();
      requests.get();
      report(root);
    }

    private static void serve(Allocator root) {
      for (int request = 0; request < 300; request++) {
        try (Allocator child = root.child("request", 8 * MIB)) {
          recurse(child, request % 61);
        } catch (StackOverflowError expected) {
          for (Throwable closing : expected.getSuppressed()) {
            if (!(closing instanceof LeakException || closing instanceof StackOverflowError))
              throw new AssertionError(closing);
          }
        }
      }
    }

    @SuppressWarnings("InfiniteRecursion")
    private static void recurse(Allocator allocator, int padding) {
      if (padding <= 0) {
        Block block = allocator.allocate(8 + random.nextInt(600_000 >> (5 * random.nextInt(3))));
        block.close();
      }
      recurse(allocator, padding - 1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"JNA", "JAVA"})
  void callsThatOverflowTheStackLoseNothing(String backend) {
    assertThat(Child.run(JVM, "-Xmx64m", "-ea", Runaways.class.getName(), backend).succeeded())
        .isEqualTo(SOUND);
  }
}
