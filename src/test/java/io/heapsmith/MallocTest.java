package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.micrometer.MallocMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs new JVMs with a mock of the malloc's control function, whose figures are exact. */
@Tag("slow")
class MallocTest {
  private static final Path TESTS = Child.homeOf(MallocTest.class);
  private static final List<String> JVM = Child.java(Child.JAR, Child.JNA_JAR, TESTS);
  private static final String ANOTHER = "this JVM does not run on Heapsmith's malloc; start it";

  @TempDir static Path folder;
  private static String preload;

  @BeforeAll
  static void buildTheMock() {
    Path mock = folder.resolve("mock.so");
    Child.run(
            "cc", "-shared", "-fPIC", "-Inative/include", "native/test/control_mock.c", "-o", mock)
        .succeeded();
    preload = "LD_PRELOAD=" + mock;
  }

  /** Makes each call, and prints what is kept after it, or why it failed. */
  public static final class User {
    public static void main(String[] arguments) {
      System.out.println("active " + Malloc.isActive());
      attempt(() -> System.out.println(Malloc.stats()));
      attempt(() -> Malloc.giveBackAfter(Duration.ofSeconds(3)));
      attempt(() -> Malloc.giveBackAfter(Duration.ofNanos(1)));
      attempt(() -> Malloc.giveBackAfter(ChronoUnit.FOREVER.getDuration()));
      attempt(Malloc::trim);
    }

    private static void attempt(Runnable call) {
      try {
        call.run();
      } catch (IllegalStateException e) {
        System.out.println(e.getMessage());
        return;
      }
      System.out.println("kept " + (Malloc.stats().held() - Malloc.stats().live()));
    }
  }

  /** Prints the meters while they are bound, and their number afterwards. */
  public static final class Metered {
    public static void main(String[] arguments) {
      MeterRegistry registry = new SimpleMeterRegistry();
      try (MallocMetrics metrics = new MallocMetrics(Tags.of("pod", "a"))) {
        metrics.bindTo(registry);
        System.gc();
        for (String name : List.of("heapsmith.malloc.live", "heapsmith.malloc.held")) {
          for (var gauge : registry.find(name).tag("pod", "a").gauges())
            System.out.println(name + " " + (long) gauge.value());
        }
      }
      System.out.println(registry.getMeters().size() + " left");
    }
  }

  @Test
  void eachCallReachesTheMalloc() {
    assertThat(Child.run("env", preload, JVM, User.class.getName()).succeeded().lines())
        .containsSubsequence(
            "active true",
            "Stats[live=5368709120, held=5368710120]",
            "kept 3000",
            "kept 1",
            "kept " + (Long.MAX_VALUE - (5L << 30)),
            "kept 0");
  }

  private static void assertRefuses(Child child, String reason) {
    assertThat(child.succeeded().lines()).contains("active false");
    assertThat(child.output().lines().filter(line -> line.contains(reason))).hasSize(5);
  }

  @Test
  void onAnotherMallocEachCallSaysSo() {
    assertRefuses(Child.run("env", "LD_PRELOAD=", JVM, User.class.getName()), ANOTHER);
  }

  @Test
  void aLibraryThatIsLoadedBehindAnotherMallocIsNotActive() {
    assertRefuses(
        Child.run("env", preload, "MOCK_IS_BEHIND_ANOTHER=1", JVM, User.class.getName()), ANOTHER);
  }

  @Test
  void withoutJnaEachCallSaysSo() {
    assertRefuses(
        Child.run("env", preload, Child.java(Child.JAR, TESTS), User.class.getName()),
        "without a working JNA");
  }

  @Test
  void aNegativeDelayIsRefused() {
    assertThatThrownBy(() -> Malloc.giveBackAfter(Duration.ofMillis(-1)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("negative");
  }

  @Test
  void thereAreMetersOnlyOnOurMalloc() {
    List<String> jvm = Child.java(Path.of(System.getProperty("java.class.path")));
    assertThat(Child.run("env", preload, jvm, Metered.class.getName()).succeeded())
        .contains("malloc.live 5368709120\n", "malloc.held 5368710120\n")
        .endsWith("\n0 left\n");
    assertThat(Child.run("env", "LD_PRELOAD=", jvm, Metered.class.getName()).succeeded())
        .doesNotContain("heapsmith.malloc");
  }
}
