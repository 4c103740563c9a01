package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.nio.ByteBuffer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the algorithms do, as pictures of small heaps. */
class HeapPictureTest {
  private static String layoutOf(Heap heap) {
    return heap.blocks().stream()
        .map(block -> (block.used() ? "used " : "free ") + block.size())
        .collect(Collectors.joining(" | "));
  }

  @Test
  void aFreedBlockMergesWithBothNeighbours() {
    Heap heap = Heap.builder().algorithm(Algorithm.BEST_FIT).capacity(1024).build();
    long[] blocks = LongStream.of(28, 28, 28, 28).map(heap::allocate).toArray();
    heap.free(blocks[0]);
    heap.free(blocks[2]);
    assertThat(layoutOf(heap)).isEqualTo("free 28 | used 28 | free 28 | used 28 | free 860");
    heap.free(blocks[1]);
    assertThat(layoutOf(heap)).isEqualTo("free 92 | used 28 | free 860");
  }

  @ParameterizedTest
  @CsvSource({
    "FIRST_FIT, used 28 | free 28 | used 12 | free 28 | used 12 | free 156 | used 12 | free 44",
    "BEST_FIT,  free 60 | used 12 | used 28 | used 12 | free 156 | used 12 | free 44",
    "WORST_FIT, free 60 | used 12 | free 28 | used 12 | used 28 | free 124 | used 12 | free 44",
    "NEXT_FIT,  free 60 | used 12 | free 28 | used 12 | free 156 | used 12 | used 28 | free 12"
  })
  void eachFitPicksItsOwnHole(Algorithm algorithm, String picture) {
    Heap heap = Heap.builder().algorithm(algorithm).capacity(384).build();
    long[] blocks = LongStream.of(60, 12, 28, 12, 156, 12).map(heap::allocate).toArray();
    heap.freeAll(new long[] {blocks[0], blocks[2], blocks[4]}, 3);
    heap.allocate(28);
    assertThat(layoutOf(heap)).isEqualTo(picture);
  }

  @Test
  void compactSpendsOneByteABlockInATinyHeap() {
    Heap heap = Heap.builder().algorithm(Algorithm.COMPACT).over(ByteBuffer.allocate(50)).build();
    LongStream.of(8, 24, 14).forEach(heap::allocate);
    assertThat(heap.backend()).isEqualTo(Backend.JAVA);
    assertThat(layoutOf(heap)).isEqualTo("used 8 | used 24 | used 14");
  }

  @Test
  void hybridShowsCachedBlocksAndEmptyPagesAsOneFreeBlock() {
    Heap heap = Heap.builder().capacity(1 << 16).build();
    String whenNew = layoutOf(heap);
    long[] blocks = LongStream.of(10, 100, 1000, 10_000).map(heap::allocate).toArray();
    heap.freeAll(blocks, blocks.length);
    assertThat(layoutOf(heap)).isEqualTo(whenNew);
  }

  @Test
  void theBuilderNamesABufferThatWillNotDo() {
    ByteBuffer onHeap = ByteBuffer.allocate(1 << 16);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Heap.builder().backend(Backend.JNA).over(onHeap).build())
        .withMessageContaining("direct");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Heap.builder().over(onHeap.asReadOnlyBuffer()).build())
        .withMessageContaining("read-only");
  }
}
