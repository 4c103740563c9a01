package io.heapsmith.grpc;

import io.grpc.netty.shaded.io.netty.buffer.ByteBufAllocator;
import io.heapsmith.Allocator;

/**
 * Gives {@code grpc-netty-shaded} its direct buffers from an {@link Allocator}.
 *
 * <pre>{@code
 * ByteBufAllocator buffers = HeapsmithGrpc.byteBufAllocator(allocator);
 * NettyServerBuilder.forPort(port).withChildOption(ChannelOption.ALLOCATOR, buffers);
 * }</pre>
 */
public final class HeapsmithGrpc {
  private HeapsmithGrpc() {}

  /**
   * Past the limit, making or growing a buffer throws an {@link OutOfMemoryError}, as with Netty's
   * own allocators. The caller closes the allocator, after gRPC has released its buffers.
   */
  public static ByteBufAllocator byteBufAllocator(Allocator allocator) {
    return HeapsmithByteBufAllocator.of(allocator);
  }
}
