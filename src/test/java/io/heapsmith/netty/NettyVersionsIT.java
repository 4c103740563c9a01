package io.heapsmith.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import io.heapsmith.Child;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The one jar, in a server on each Netty. */
@Tag("slow")
class NettyVersionsIT {
  @ParameterizedTest
  @ValueSource(strings = {"4.1.52", "4.1.138", "4.2.0", "4.2.9", "newest"})
  void aServerEchoesAndClosesAChannelAtTheLimit(String version) {
    Stream<Path> netty =
        version.equals("newest")
            ? Stream.of(
                    io.netty.util.Version.class,
                    ByteBuf.class,
                    Channel.class,
                    io.netty.resolver.NameResolver.class)
                .map(Child::homeOf)
            : Stream.of("common", "buffer", "transport", "resolver")
                .map(part -> Path.of("target/others/netty-" + part + "-" + version + ".Final.jar"));
    Path[] classPath =
        Stream.concat(netty, Stream.of(Child.JAR, Child.JNA_JAR, Child.homeOf(Server.class)))
            .toArray(Path[]::new);
    assertThat(Child.run(Child.java(classPath), Server.class.getName()).succeeded())
        .endsWith("addresses agree: true\nechoed: 7\nwhen full: -1 [OutOfMemoryError]\n");
  }

  public static final class Server {
    private static final List<String> ERRORS = new CopyOnWriteArrayList<>();

    @SuppressWarnings("deprecation") // 4.1 has no other event loops
    public static void main(String[] none) throws Exception {
      Allocator allocator = Allocator.builder().limit(4 << 20).build();
      ByteBufAllocator buffers = HeapsmithByteBufAllocator.of(allocator);
      ByteBuf ours = buffers.directBuffer(8).writeZero(100_000);
      boolean agree =
          ours.hasMemoryAddress() == ByteBufAllocator.DEFAULT.directBuffer().hasMemoryAddress();
      ours.release();
      EventLoopGroup loops = new io.netty.channel.nio.NioEventLoopGroup(1);
      int echoed;
      int whenFull;
      try {
        Channel server =
            new ServerBootstrap()
                .group(loops)
                .channel(NioServerSocketChannel.class)
                .childOption(ChannelOption.ALLOCATOR, buffers)
                .childHandler(
                    new ChannelInitializer<Channel>() {
                      @Override
                      protected void initChannel(Channel channel) {
                        channel.pipeline().addLast(new Echo());
                      }
                    })
                .bind(InetAddress.getLoopbackAddress(), 0)
                .sync()
                .channel();
        int port = ((InetSocketAddress) server.localAddress()).getPort();
        echoed = exchange(port);
        Block everything;
        while ((everything = allocator.tryAllocate(4 << 20)) == null) Thread.sleep(10);
        whenFull = exchange(port);
        everything.close();
      } finally {
        loops.shutdownGracefully(0, 10, TimeUnit.SECONDS).sync();
      }
      allocator.close();
      System.out.println(
          "addresses agree: "
              + agree
              + "\nechoed: "
              + echoed
              + "\nwhen full: "
              + whenFull
              + " "
              + ERRORS);
    }

    private static int exchange(int port) throws IOException {
      try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
        socket.setSoTimeout(30_000);
        socket.getOutputStream().write(7);
        int answer = socket.getInputStream().read();
        if (answer < 0) return answer;
        // Reading the end takes a buffer too, so the server must be done before the limit is full.
        socket.shutdownOutput();
        socket.getInputStream().readAllBytes();
        return answer;
      } catch (SocketException reset) {
        return -1;
      }
    }

    private static final class Echo extends ChannelInboundHandlerAdapter {
      @Override
      public void channelRead(ChannelHandlerContext context, Object message) {
        var unused = context.writeAndFlush(message);
      }

      @Override
      public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        ERRORS.add(cause.getClass().getSimpleName());
      }
    }
  }
}
