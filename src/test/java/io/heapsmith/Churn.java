package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Seeded work for an allocator, which checks that every block keeps what was written to it. */
final class Churn implements AutoCloseable {
  private final Allocator allocator;
  private final SplittableRandom random;
  private final Block[] blocks;
  private final int largestLog2;

  Churn(Allocator allocator, long seed, int slots, int largestLog2) {
    this.allocator = allocator;
    this.random = new SplittableRandom(seed);
    this.blocks = new Block[slots];
    this.largestLog2 = largestLog2;
  }

  void run(int steps) {
    for (int step = 0; step < steps; step++) {
      int slot = random.nextInt(blocks.length);
      int size = 1 + random.nextInt(1 << random.nextInt(4, largestLog2 + 1));
      Block block = blocks[slot];
      if (block != null) verify(slot);
      try {
        if (block != null && random.nextInt(8) == 0) {
          assertThat(block.resize(size).getByte(0)).isEqualTo((byte) slot);
        } else {
          if (block != null) block.close();
          blocks[slot] = null;
          blocks[slot] = random.nextInt(8) == 0 ? aligned(size) : allocator.tryAllocate(size);
        }
      } catch (AllocationFailedException e) {
        assertThat(e.held()).isLessThanOrEqualTo(e.limit());
      }
      if (blocks[slot] != null) blocks[slot].fill((byte) slot);
    }
  }

  private Block aligned(int size) {
    int alignment = 1 << random.nextInt(13);
    Block block = allocator.allocate(size, alignment);
    assertThat(block.address() % alignment).isZero();
    return block;
  }

  private void verify(int slot) {
    Block block = blocks[slot];
    for (long index : new long[] {0, block.size() / 2, block.size() - 1}) {
      if (block.getByte(index) != (byte) slot)
        throw new AssertionError("another block overlaps " + block);
    }
  }

  long requested() {
    return Stream.of(blocks).filter(Objects::nonNull).mapToLong(Block::size).sum();
  }

  @Override
  public void close() {
    Stream.of(blocks).filter(Objects::nonNull).forEach(Block::close);
  }
}
