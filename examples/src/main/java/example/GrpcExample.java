package example;

import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.heapsmith.Allocator;
import io.heapsmith.grpc.HeapsmithGrpc;
import java.net.SocketAddress;

/** A gRPC server and a client whose buffers come from an allocator. */
public final class GrpcExample {
  private GrpcExample() {}

  public static NettyServerBuilder server(SocketAddress address, Allocator allocator) {
    return NettyServerBuilder.forAddress(address)
        .withChildOption(ChannelOption.ALLOCATOR, HeapsmithGrpc.byteBufAllocator(allocator));
  }

  public static NettyChannelBuilder client(SocketAddress address, Allocator allocator) {
    return NettyChannelBuilder.forAddress(address)
        .withOption(ChannelOption.ALLOCATOR, HeapsmithGrpc.byteBufAllocator(allocator));
  }
}
