package io.heapsmith.arrow;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.apache.arrow.memory.AllocationListener;
import org.apache.arrow.memory.AllocationOutcome;
import org.apache.arrow.memory.AllocationReservation;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.OutOfMemoryException;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowStreamReader;
import org.apache.arrow.vector.ipc.ArrowStreamWriter;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArrowTest {
  private static final int ROWS = 200_000;

  private final Allocator allocator = Allocator.builder().limit(64 << 20).build();
  private final BufferAllocator arrow = HeapsmithArrow.rootAllocator(allocator);

  @AfterEach
  void nothingLeaks() {
    arrow.close();
    allocator.close();
  }

  @Test
  void vectorsGrowAndSurviveARoundTrip() throws IOException {
    ByteArrayOutputStream stream = new ByteArrayOutputStream();
    BigIntVector numbers = new BigIntVector("number", arrow);
    VarCharVector names = new VarCharVector("name", arrow);
    try (VectorSchemaRoot table = VectorSchemaRoot.of(numbers, names);
        ArrowStreamWriter writer = new ArrowStreamWriter(table, null, stream)) {
      for (int row = 0; row < ROWS; row++) {
        numbers.setSafe(row, 3L * row);
        if (row % 7 != 0) names.setSafe(row, ("row " + row).getBytes(UTF_8));
      }
      table.setRowCount(ROWS);
      assertThat(allocator.stats().requested())
          .isEqualTo(arrow.getAllocatedMemory())
          .isGreaterThan(8L * ROWS);
      writer.writeBatch();

      try (ArrowStreamReader reader =
          new ArrowStreamReader(new ByteArrayInputStream(stream.toByteArray()), arrow)) {
        assertThat(reader.loadNextBatch()).isTrue();
        assertThat(reader.getVectorSchemaRoot().getRowCount()).isEqualTo(ROWS);
        assertThat(reader.getVectorSchemaRoot().equals(table)).isTrue();
      }
    }
  }

  @Test
  void arrowSeesTheLimitAndWhatOthersHaveTaken() {
    assertThat(arrow.getLimit()).isEqualTo(64 << 20);
    try (Block other = allocator.allocate(60 << 20);
        AllocationReservation reservation = arrow.newReservation()) {
      assertThat(arrow.getHeadroom()).isEqualTo(4 << 20);
      assertThat(reservation.add(8L << 20)).isFalse();
      assertThatThrownBy(() -> arrow.newChildAllocator("child", 8 << 20, 8 << 20))
          .isInstanceOf(OutOfMemoryException.class);
      assertThat(reservation.add(2L << 20)).isTrue();
      assertThat(reservation.add(2L << 20)).isTrue();
      assertThat(allocator.tryAllocate(1 << 20)).isNull();
      try (ArrowBuf buffer = reservation.allocateBuffer()) {
        assertThat(buffer.capacity()).isEqualTo(4 << 20);
      }
    }
    assertThat(arrow.getAllocatedMemory()).isZero();
  }

  @Test
  void aChildsReservationThatCannotBeMetLeavesTheCountRight() {
    try (BufferAllocator child = arrow.newChildAllocator("child", 0, Long.MAX_VALUE);
        AllocationReservation reservation = child.newReservation()) {
      assertThat(reservation.add(8L << 20)).isTrue();
      try (Block other = allocator.allocate(60 << 20)) {
        assertThatThrownBy(reservation::allocateBuffer).isInstanceOf(OutOfMemoryException.class);
      }
    }
    assertThat(arrow.getAllocatedMemory()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 20 << 20})
  void aListenerSpillsWhicheverLimitIsHitFirst(int takenByOthers) {
    Deque<ArrowBuf> spillable = new ArrayDeque<>();
    AllocationListener spiller =
        new AllocationListener() {
          @Override
          public boolean onFailedAllocation(long size, AllocationOutcome outcome) {
            assertThat(outcome.isOk()).isFalse();
            spillable.remove().close();
            return true;
          }
        };
    try (Block other = allocator.allocate(takenByOthers);
        BufferAllocator root = HeapsmithArrow.rootAllocator(allocator, spiller)) {
      for (int i = 0; i < 40; i++) spillable.add(root.buffer(4 << 20));
      assertThat(spillable).hasSizeBetween(10, 16);
      spillable.forEach(ArrowBuf::close);
    }
  }

  @Test
  void aStringColumnMayPassOneGibibyte() {
    try (Allocator large = Allocator.builder().build();
        BufferAllocator root = HeapsmithArrow.rootAllocator(large);
        VarCharVector column = new VarCharVector("text", root);
        ArrowBuf huge = root.buffer(3L << 30)) {
      column.allocateNew(Integer.MAX_VALUE, 1);
      column.getDataBuffer().setByte(Integer.MAX_VALUE - 1L, 7);
      huge.setLong(huge.capacity() - 8, 42);
      assertThat(column.getDataBuffer().getByte(Integer.MAX_VALUE - 1L)).isEqualTo((byte) 7);
      assertThat(huge.getLong(huge.capacity() - 8)).isEqualTo(42);
      assertThat(root.getLimit()).isEqualTo(Long.MAX_VALUE);
    }
  }

  @Test
  void buffersAreAlignedAndTheLimitIsArrowsOwnException() {
    try (ArrowBuf buffer = arrow.buffer(100);
        ArrowBuf empty = arrow.buffer(0)) {
      assertThat(buffer.memoryAddress() % 64).isZero();
      assertThatThrownBy(() -> arrow.buffer(65 << 20)).isInstanceOf(OutOfMemoryException.class);
      assertThat(arrow.getAllocatedMemory()).isEqualTo(buffer.capacity());
    }
  }

  @Test
  void headroomAllowsForWhatOthersTookOfAnAncestorsLimit() {
    try (Allocator parent = Allocator.builder().limit(16 << 20).build();
        var taken = parent.allocate(15 << 20);
        Allocator child = parent.child("arrow", 8 << 20);
        BufferAllocator nested = HeapsmithArrow.rootAllocator(child)) {
      assertThat(nested.getHeadroom()).isEqualTo(1 << 20);
    }
  }
}
