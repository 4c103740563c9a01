package io.heapsmith.netty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NettyTest {
  private final Allocator allocator = Allocator.builder().limit(64 << 20).build();
  private final ByteBufAllocator buffers = HeapsmithByteBufAllocator.of(allocator);

  @AfterEach
  void nothingLeaks() {
    allocator.close();
  }

  @Test
  void anEchoServerReturnsEveryByte() throws Exception {
    byte[] sent = new byte[8 << 20];
    new Random(1).nextBytes(sent);
    CompletableFuture<byte[]> echoed = new CompletableFuture<>();
    AtomicLong fewestOpen = new AtomicLong(Long.MAX_VALUE);
    EventLoopGroup loops = new MultiThreadIoEventLoopGroup(2, NioIoHandler.newFactory());
    try {
      Channel server =
          new ServerBootstrap()
              .group(loops)
              .channel(NioServerSocketChannel.class)
              .childOption(ChannelOption.ALLOCATOR, buffers)
              .childHandler(
                  new ChannelInboundHandlerAdapter() {
                    @Override
                    public void channelRead(ChannelHandlerContext context, Object message) {
                      if (((ByteBuf) message).isDirect())
                        fewestOpen.accumulateAndGet(allocator.stats().liveBlocks(), Math::min);
                      var unused = context.writeAndFlush(message);
                    }
                  })
              .bind(InetAddress.getLoopbackAddress(), 0)
              .sync()
              .channel();
      Channel client =
          new Bootstrap()
              .group(loops)
              .channel(NioSocketChannel.class)
              .option(ChannelOption.ALLOCATOR, buffers)
              .handler(new Collector(sent.length, echoed))
              .connect(server.localAddress())
              .sync()
              .channel();
      client.writeAndFlush(buffers.buffer(16).writeBytes(sent)).sync();
      assertThat(Arrays.mismatch(echoed.get(60, TimeUnit.SECONDS), sent)).isEqualTo(-1);
    } finally {
      loops.shutdownGracefully(0, 10, TimeUnit.SECONDS).sync();
    }
    assertThat(fewestOpen.get()).as("blocks behind the server's buffers").isBetween(1L, 100_000L);
  }

  private static final class Collector extends SimpleChannelInboundHandler<ByteBuf> {
    private final ByteArrayOutputStream received = new ByteArrayOutputStream();
    private final int expected;
    private final CompletableFuture<byte[]> done;

    Collector(int expected, CompletableFuture<byte[]> done) {
      this.expected = expected;
      this.done = done;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) throws IOException {
      bytes.readBytes(received, bytes.readableBytes());
      if (received.size() >= expected) done.complete(received.toByteArray());
    }
  }

  @Test
  void aBufferIsBigEndianAndGrowsAndShrinksInOneBlock() {
    ByteBuf buffer = buffers.buffer(0);
    boolean hadAddress = buffer.hasMemoryAddress();
    for (int i = 0; i < 100_000; i++) buffer.writeInt(i);
    assertThat(buffer.hasMemoryAddress()).isEqualTo(hadAddress);
    assertThat(buffer.getByte(7)).isEqualTo((byte) 1);
    assertThat(buffer.nioBuffer().getInt(4 * 99_999)).isEqualTo(99_999);
    assertThat(buffer.capacity(8).getInt(4)).isEqualTo(1);
    assertThat(allocator.stats().requested()).isEqualTo(8);
    ByteBuf slice = buffer.retainedSlice(4, 4);
    buffer.release();
    assertThat(slice.getInt(0)).isEqualTo(1);
    slice.release();
    assertThat(allocator.stats().liveBlocks()).isZero();
  }

  @Test
  void aBufferThatCannotGrowKeepsItsContents() {
    ByteBuf buffer = buffers.directBuffer(8).writeLong(42);
    assertThatThrownBy(() -> buffer.ensureWritable(65 << 20))
        .isInstanceOf(OutOfMemoryError.class)
        .hasCauseInstanceOf(AllocationFailedException.class);
    assertThat(buffer.readLong()).isEqualTo(42);
    buffer.release();
  }

  @Test
  @SuppressWarnings("deprecation")
  void theReleasedConstructorStillThrowsOurException() {
    ByteBufAllocator released = new HeapsmithByteBufAllocator(allocator);
    ByteBuf buffer = released.directBuffer(8);
    assertThatThrownBy(() -> released.directBuffer(65 << 20))
        .isInstanceOf(AllocationFailedException.class);
    assertThatThrownBy(() -> buffer.capacity(65 << 20))
        .isInstanceOf(AllocationFailedException.class);
    buffer.release();
  }

  @Test
  void aLargeBufferGrowsInPlaceToMostOfTheLimit() {
    ByteBuf buffer = buffers.directBuffer(1 << 20).writeLong(42);
    assertThat(buffer.ensureWritable(58 << 20).readLong()).isEqualTo(42);
    assertThat(allocator.stats().peak()).isEqualTo(buffer.capacity());
    buffer.release();
  }
}
