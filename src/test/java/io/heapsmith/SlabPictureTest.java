package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What {@code slab} does, as pictures of a heap with eight pages for blocks. */
@ParameterizedClass
@EnumSource(names = {"JNA", "JAVA"})
class SlabPictureTest {
  private static final int PAGE = 4096;

  @Parameter Backend backend;

  private Heap heap;

  private Heap heapOf(int pages) {
    return Heap.builder()
        .algorithm(Algorithm.SLAB)
        .backend(backend)
        .capacity((long) pages * PAGE)
        .build();
  }

  @BeforeEach
  void makeHeap() {
    heap = heapOf(10);
  }

  @AfterEach
  void checkHeap() {
    heap.check();
    heap.close();
  }

  // Equal neighbours are counted: "3 free 1024".
  private String layout() {
    List<String> blocks =
        heap.blocks().stream()
            .map(block -> (block.used() ? "used " : "free ") + block.size())
            .toList();
    List<String> parts = new ArrayList<>();
    int count = 1;
    for (int i = 0; i < blocks.size(); i++, count++) {
      if (i + 1 < blocks.size() && blocks.get(i + 1).equals(blocks.get(i))) continue;
      parts.add((count > 1 ? count + " " : "") + blocks.get(i));
      count = 0;
    }
    return String.join(" | ", parts);
  }

  private long[] allocate(long... sizes) {
    return LongStream.of(sizes).map(heap::allocate).toArray();
  }

  @Test
  void eachClassFillsASlabOfItsOwn() {
    allocate(1024, 10, 1020, 16, 1);
    assertThat(layout())
        .isEqualTo("2 used 1024 | 2 free 1024 | 3 used 16 | 253 free 16 | free 24576");
  }

  @Test
  void theLowestFreeSlotIsTakenFirst() {
    long[] blocks = allocate(1024, 1024, 1024, 1024);
    heap.free(blocks[1]);
    heap.free(blocks[3]);
    heap.allocate(1024);
    assertThat(layout()).isEqualTo("3 used 1024 | free 1024 | free 28672");
  }

  @Test
  void anEmptySlabMergesWithBothNeighbours() {
    long[] blocks = allocate(3 * PAGE, 2048, 3 * PAGE, 1024);
    heap.free(blocks[0]);
    heap.free(blocks[2]);
    assertThat(layout())
        .isEqualTo("free 12288 | used 2048 | free 2048 | free 12288 | used 1024 | 3 free 1024");
    heap.free(blocks[1]);
    assertThat(layout()).isEqualTo("free 28672 | used 1024 | 3 free 1024");
  }

  @Test
  void aRunGrowsAndShrinksInPlace() {
    long block = heap.allocate(9000);
    assertThat(layout()).isEqualTo("used 12288 | free 20480");
    assertThat(heap.reallocate(block, 25_000)).isEqualTo(block);
    assertThat(layout()).isEqualTo("used 28672 | free 4096");
    assertThat(heap.reallocate(block, 1)).isEqualTo(block);
    assertThat(layout()).isEqualTo("used 4096 | free 28672");
  }

  @Test
  void withNoRoomForASlabALargerSlotWillDo() {
    allocate(7 * PAGE, 1024, 16);
    assertThat(layout()).isEqualTo("used 28672 | 2 used 1024 | 2 free 1024");
  }

  @Test
  void onceTheStatesRunOutASmallBlockTakesAPage() {
    heap.close();
    heap = heapOf(32);
    allocate(LongStream.generate(() -> 16).limit(5000).toArray());
    assertThat(layout()).isEqualTo("4096 used 16 | 14 used 4096");
  }
}
