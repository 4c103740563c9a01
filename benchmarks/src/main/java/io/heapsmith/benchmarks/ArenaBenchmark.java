package io.heapsmith.benchmarks;

import static java.lang.invoke.MethodType.methodType;

import io.heapsmith.Allocator;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;

/** Opens a confined arena, takes segments of 200 bytes, and closes it. It needs Java 22 to run. */
@State(Scope.Thread)
public class ArenaBenchmark {
  private static final MethodHandle JDKS;
  private static final MethodHandle OURS;
  private static final MethodHandle ALLOCATE;

  // Found by name, so that Java 17 can compile this.
  static {
    try {
      MethodHandles.Lookup lookup = MethodHandles.publicLookup();
      Class<?> arena = Class.forName("java.lang.foreign.Arena");
      Class<?> segment = Class.forName("java.lang.foreign.MemorySegment");
      Class<?> segments = Class.forName("io.heapsmith.foreign.Segments");
      JDKS =
          lookup
              .findStatic(arena, "ofConfined", methodType(arena))
              .asType(methodType(AutoCloseable.class));
      OURS =
          lookup
              .findStatic(segments, "confinedArena", methodType(arena, Allocator.class))
              .bindTo(Allocator.builder().build())
              .asType(methodType(AutoCloseable.class));
      ALLOCATE =
          lookup
              .findVirtual(arena, "allocate", methodType(segment, long.class, long.class))
              .asType(methodType(Object.class, AutoCloseable.class, long.class, long.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("arenas need Java 22", e);
    }
  }

  @Param("1")
  public int segments;

  @Benchmark
  public void jdkArena(Blackhole sink) throws Throwable {
    use((AutoCloseable) JDKS.invokeExact(), sink);
  }

  @Benchmark
  public void ourArena(Blackhole sink) throws Throwable {
    use((AutoCloseable) OURS.invokeExact(), sink);
  }

  private void use(AutoCloseable arena, Blackhole sink) throws Throwable {
    try (arena) {
      for (int i = 0; i < segments; i++) sink.consume(ALLOCATE.invokeExact(arena, 200L, 8L));
    }
  }
}
