package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.Backend;
import io.heapsmith.netty.HeapsmithByteBufAllocator;
import io.netty.buffer.AdaptiveByteBufAllocator;
import java.util.Locale;
import java.util.function.IntFunction;

/** What is measured. The names are those of the tables. */
public enum Subject {
  BLOCK,
  HANDLES,
  /** With no sampling of sites. */
  HANDLES_UNSAMPLED,
  /** On the twin. */
  BLOCK_JAVA,
  BYTE_BUF,
  JEMALLOC,
  NETTY_POOLED,
  /** It cannot align, so it is let off that. */
  NETTY_ADAPTIVE;

  boolean isPeer() {
    return compareTo(JEMALLOC) >= 0;
  }

  /** Makes one allocator, and returns a maker of slots that all draw on it. */
  IntFunction<Slots> open(Workload workload) {
    int alignment = workload.alignment();
    return switch (this) {
      case BLOCK -> Ours.blocks(Allocator.builder().build(), alignment);
      case HANDLES -> Ours.handles(Allocator.builder().build().handles(), alignment);
      case HANDLES_UNSAMPLED -> {
        Allocator allocator = Allocator.builder().build();
        allocator.sampleEvery(0);
        yield Ours.handles(allocator.handles(), alignment);
      }
      case BLOCK_JAVA -> Ours.blocks(Allocator.builder().backend(Backend.JAVA).build(), alignment);
      case BYTE_BUF -> Peers.netty(HeapsmithByteBufAllocator.of(Allocator.builder().build()));
      case JEMALLOC -> Peers.jemalloc(alignment);
      case NETTY_POOLED -> Peers.netty(Peers.pooled(alignment));
      case NETTY_ADAPTIVE -> Peers.netty(new AdaptiveByteBufAllocator(true, true));
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
