package io.heapsmith.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.ByteBufAllocator;
import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import org.junit.jupiter.api.Test;

/** The code is the Netty adapter's, which has the thorough tests. examples/ runs a real server. */
class HeapsmithGrpcTest {
  @Test
  void buffersCountAgainstTheLimit() {
    try (Allocator allocator = Allocator.builder().limit(4 << 20).build()) {
      ByteBufAllocator buffers = HeapsmithGrpc.byteBufAllocator(allocator);
      ByteBuf buffer = buffers.buffer(8).writeLong(42).writeZero(1_000_000);

      assertThat(buffer.readLong()).isEqualTo(42);
      assertThatThrownBy(() -> buffers.directBuffer(3_500_000))
          .isInstanceOf(OutOfMemoryError.class)
          .hasCauseInstanceOf(AllocationFailedException.class);
      assertThat(buffer.release()).isTrue();
      assertThat(buffers.directBuffer(3_500_000).release()).isTrue();
    }
  }
}
