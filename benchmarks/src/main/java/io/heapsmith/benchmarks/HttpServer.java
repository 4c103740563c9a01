package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.netty.HeapsmithByteBufAllocator;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/**
 * Answers each request with a new body of one size. It prints its port, and ends with its input.
 */
public final class HttpServer {
  private HttpServer() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    ByteBufAllocator buffers =
        arguments[0].equals("heapsmith")
            ? HeapsmithByteBufAllocator.of(Allocator.builder().build())
            : ByteBufAllocator.DEFAULT;
    byte[] body = new byte[Integer.parseInt(arguments[1])];
    EventLoopGroup loops = new MultiThreadIoEventLoopGroup(NioIoHandler.newFactory());
    Channel server =
        new ServerBootstrap()
            .group(loops)
            .channel(NioServerSocketChannel.class)
            .childOption(ChannelOption.ALLOCATOR, buffers)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel.pipeline().addLast(new HttpServerCodec(), new Responder(body));
                  }
                })
            .bind(InetAddress.getLoopbackAddress(), 0)
            .sync()
            .channel();
    System.out.println(((InetSocketAddress) server.localAddress()).getPort());
    System.in.readAllBytes();
    System.exit(0);
  }

  private static final class Responder extends SimpleChannelInboundHandler<LastHttpContent> {
    private final byte[] body;

    Responder(byte[] body) {
      this.body = body;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, LastHttpContent end) {
      ByteBuf content = context.alloc().directBuffer(body.length).writeBytes(body);
      FullHttpResponse response =
          new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK, content);
      HttpUtil.setContentLength(response, body.length);
      var unused = context.writeAndFlush(response);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      // The load generator ends by dropping its connections.
      if (!(cause instanceof IOException)) System.err.println(cause);
      var unused = context.close();
    }
  }
}
