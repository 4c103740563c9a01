package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Mistakes that must cost an allocator nothing. */
@Tag("slow")
class AllocatorMisuseTest {
  private static final int MIB = 1 << 20;

  @ParameterizedTest
  @ValueSource(ints = {16, 1000, 40_000, 300_000})
  void aWriteThroughAStaleViewCannotDamageTheRecords(int size) {
    try (Allocator allocator = Allocator.builder().limit(4 * MIB).build()) {
      List<Block> blocks = fill(allocator, size);
      List<ByteBuffer> stale = blocks.stream().map(Block::asByteBuffer).toList();
      blocks.forEach(Block::close);
      // Its pages are by turns cached, idle, given back, and cut into other sizes.
      for (int next : new int[] {48, 100_000, 3000, size}) {
        scribble(stale);
        blocks = fill(allocator, next);
        scribble(stale);
        assertThat((long) blocks.size() * next).isGreaterThan(2 * MIB);
        assertThat(allocator.stats().requested()).isEqualTo((long) blocks.size() * next);
        long[] starts = blocks.stream().mapToLong(Block::address).sorted().toArray();
        for (int i = 1; i < starts.length; i++) {
          if (starts[i] - starts[i - 1] < next) throw new AssertionError("two blocks overlap");
        }
        blocks.forEach(Block::close);
        scribble(stale);
        allocator.trim();
        assertThat(allocator.stats().held()).isZero();
      }
    }
  }

  private static List<Block> fill(Allocator allocator, int size) {
    List<Block> blocks = new ArrayList<>();
    for (Block block; (block = allocator.tryAllocate(size)) != null; ) blocks.add(block);
    return blocks;
  }

  private static void scribble(List<ByteBuffer> views) {
    for (ByteBuffer view : views) {
      for (int at = 0; at < view.capacity(); at += Long.BYTES) view.putLong(at, -1);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"JNA", "JAVA"})
  void aResizeToMorePagesThanCanBeNumberedIsRefused(Backend backend) {
    try (Allocator allocator = Allocator.builder().backend(backend).build();
        Block block = allocator.allocate(MIB)) {
      block.putLong(MIB - 8, 7);
      for (long less : new long[] {0, 4096, 64 * MIB}) {
        assertThatThrownBy(() -> block.resize(allocator.maxBlockSize() - less))
            .isInstanceOf(AllocationFailedException.class);
      }
      assertThat(block.getLong(MIB - 8)).isEqualTo(7);
      assertThat(allocator.stats().requested()).isEqualTo(MIB);
    }
  }

  @Test
  void aClosedChildDoesNotReachTheBlocksOfTheNext() {
    try (Allocator root = Allocator.builder().build()) {
      Allocator closed = root.child("closed", MIB);
      closed.close();
      Handles next = root.child("next", MIB).handles();
      long handle = next.allocate(100);
      assertThat(closed.handles().isLive(handle)).isFalse();
      assertThatThrownBy(() -> closed.handles().putLong(handle, 0, 1))
          .hasMessage("the allocator is closed");
      next.free(handle);
    }
  }
}
