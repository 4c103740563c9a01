package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import java.util.Locale;
import java.util.function.IntFunction;

/** What is measured. The names are those of the table. */
public enum Subject {
  ALLOCATOR,
  ALLOCATOR_JAVA,
  ALLOCATOR_JNI,
  ALLOCATOR_FFM,
  HEAP_JAVA,
  HEAP_JNA,
  HEAP_JNI,
  HEAP_FFM,
  DIRECT_BUFFER,
  UNSAFE,
  JNA_MEMORY,
  ARENA,
  NETTY_POOLED,
  NETTY_ADAPTIVE,
  NETTY_POOLED_TUNED,
  NETTY_ADAPTIVE_TUNED,
  ARROW,
  LWJGL_JEMALLOC;

  boolean isPeer() {
    return compareTo(DIRECT_BUFFER) >= 0;
  }

  boolean isThreadSafe() {
    return !name().startsWith("HEAP");
  }

  boolean isAvailable() {
    return Backend.FFM.isAvailable() || !(name().endsWith("FFM") || this == ARENA);
  }

  /** Makes one allocator, and returns a maker of slots that all draw on it. */
  IntFunction<Slots> open(boolean freedByAnotherThread) {
    return switch (this) {
      case ALLOCATOR -> Ours.allocator(Allocator.builder());
      case ALLOCATOR_JAVA, ALLOCATOR_JNI, ALLOCATOR_FFM ->
          Ours.allocator(Allocator.builder().backend(backend()));
      case HEAP_JAVA, HEAP_JNA, HEAP_JNI, HEAP_FFM -> Ours.heap(backend());
      case DIRECT_BUFFER -> Peers::directBuffers;
      case UNSAFE -> Peers::unsafe;
      case JNA_MEMORY -> Peers::jnaMemory;
      case ARENA -> count -> Peers.arenas(count, freedByAnotherThread);
      case NETTY_POOLED, NETTY_POOLED_TUNED ->
          Peers.netty(io.netty.buffer.PooledByteBufAllocator.DEFAULT);
      case NETTY_ADAPTIVE, NETTY_ADAPTIVE_TUNED ->
          Peers.netty(new io.netty.buffer.AdaptiveByteBufAllocator());
      case ARROW -> Peers.arrow();
      case LWJGL_JEMALLOC -> Peers::jemalloc;
    };
  }

  private Backend backend() {
    return Backend.valueOf(name().substring(name().indexOf('_') + 1));
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
