package io.heapsmith.arrow;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.Allocator;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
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
  void buffersAreAlignedAndTheLimitIsArrowsOwnException() {
    try (ArrowBuf buffer = arrow.buffer(100);
        ArrowBuf empty = arrow.buffer(0)) {
      assertThat(buffer.memoryAddress() % 64).isZero();
      assertThatThrownBy(() -> arrow.buffer(65 << 20)).isInstanceOf(OutOfMemoryException.class);
      assertThat(arrow.getAllocatedMemory()).isEqualTo(buffer.capacity());
    }
  }
}
