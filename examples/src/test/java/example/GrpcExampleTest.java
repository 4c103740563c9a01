package example;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.heapsmith.Allocator;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class GrpcExampleTest {
  private static final MethodDescriptor<byte[], byte[]> ECHO =
      MethodDescriptor.newBuilder(new Bytes(), new Bytes())
          .setType(MethodDescriptor.MethodType.UNARY)
          .setFullMethodName("example/echo")
          .build();

  private static final ServerServiceDefinition SERVICE =
      ServerServiceDefinition.builder("example")
          .addMethod(
              ECHO,
              ServerCalls.asyncUnaryCall(
                  (message, answer) -> {
                    answer.onNext(message);
                    answer.onCompleted();
                  }))
          .build();

  @Test
  void messagesPassThroughBothAllocators() throws Exception {
    byte[] message = new byte[1 << 20];
    new Random(1).nextBytes(message);

    // Closing an allocator throws if a buffer was never released.
    try (Allocator serving = Allocator.builder().limit(64 << 20).build();
        Allocator calling = Allocator.builder().limit(64 << 20).build()) {
      InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
      Server server = GrpcExample.server(anyPort, serving).addService(SERVICE).build().start();
      ManagedChannel channel =
          GrpcExample.client(server.getListenSockets().get(0), calling).usePlaintext().build();
      try {
        for (int call = 0; call < 100; call++) {
          assertArrayEquals(
              message, ClientCalls.blockingUnaryCall(channel, ECHO, CallOptions.DEFAULT, message));
        }
        assertTrue(serving.stats().peak() >= message.length);
        assertTrue(calling.stats().peak() >= message.length);
      } finally {
        channel.shutdown().awaitTermination(30, SECONDS);
        server.shutdown().awaitTermination(30, SECONDS);
      }
      // gRPC reports the end just before its event loops release their last buffers.
      while (serving.stats().liveBlocks() + calling.stats().liveBlocks() > 0) Thread.sleep(10);
    }
  }

  private static final class Bytes implements MethodDescriptor.Marshaller<byte[]> {
    @Override
    public InputStream stream(byte[] message) {
      return new ByteArrayInputStream(message);
    }

    @Override
    public byte[] parse(InputStream stream) {
      try {
        return stream.readAllBytes();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
