import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.Block;
import io.heapsmith.foreign.Segments;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.concurrent.CompletableFuture;

class SegmentsCheck {
  public static void main(String[] arguments) throws Throwable {
    try (Allocator allocator = Allocator.builder().limit(16 << 20).build()) {
      segmentsAreZeroedAlignedAndEndWithTheirArena(allocator);
      usedMemoryIsZeroedAtAnySize(allocator);
      onlyASharedArenaServesOtherThreads(allocator);
      aViewSharesItsBlocksBytes(allocator);
      aSegmentCanBePassedToC(allocator);
    }
  }

  static void segmentsAreZeroedAlignedAndEndWithTheirArena(Allocator allocator) {
    for (long alignment : new long[] {1, 1, 64, 1 << 16}) {
      MemorySegment segment;
      try (Arena arena = Segments.confinedArena(allocator)) {
        segment = arena.allocate(100, alignment);
        assertThat(segment.address() % alignment).isZero();
        assertThat(segment.toArray(JAVA_BYTE)).hasSize(100).containsOnly(0);
        segment.fill((byte) 1);
        assertThatThrownBy(() -> arena.allocate(17 << 20))
            .isInstanceOf(AllocationFailedException.class);
        assertThat(allocator.stats().liveBlocks()).isOne();
      }
      assertThat(allocator.stats().liveBlocks()).isZero();
      assertThatThrownBy(() -> segment.get(JAVA_BYTE, 0)).isInstanceOf(IllegalStateException.class);
    }
  }

  static void usedMemoryIsZeroedAtAnySize(Allocator allocator) {
    for (int size : new int[] {65_536, 65_536, 65_537, 65_537, 300_000}) {
      for (long alignment : new long[] {1, 4096, 8192}) {
        try (Arena arena = Segments.confinedArena(allocator)) {
          MemorySegment segment = arena.allocate(size, alignment);
          assertThat(segment.address() % alignment).isZero();
          assertThat(segment.toArray(JAVA_BYTE)).isEqualTo(new byte[size]);
          segment.fill((byte) 1);
        }
      }
    }
  }

  static void onlyASharedArenaServesOtherThreads(Allocator allocator) {
    try (Arena confined = Segments.confinedArena(allocator);
        Arena shared = Segments.sharedArena(allocator)) {
      assertThat(CompletableFuture.supplyAsync(() -> shared.allocate(8)).join().byteSize())
          .isEqualTo(8);
      assertThatThrownBy(CompletableFuture.supplyAsync(() -> confined.allocate(8))::join)
          .hasCauseInstanceOf(WrongThreadException.class);
    }
  }

  static void aViewSharesItsBlocksBytes(Allocator allocator) {
    try (Block block = allocator.allocate(16)) {
      Segments.of(block).set(JAVA_LONG, 8, 42);
      assertThat(block.getLong(8)).isEqualTo(42);
    }
  }

  static void aSegmentCanBePassedToC(Allocator allocator) throws Throwable {
    Linker linker = Linker.nativeLinker();
    MethodHandle strlen =
        linker.downcallHandle(
            linker.defaultLookup().find("strlen").orElseThrow(),
            FunctionDescriptor.of(JAVA_LONG, ADDRESS));
    try (Arena arena = Segments.confinedArena(allocator)) {
      System.out.println("strlen gave " + (long) strlen.invokeExact(arena.allocateFrom("hello")));
    }
  }
}
