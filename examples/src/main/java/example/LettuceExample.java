package example;

import io.heapsmith.Allocator;
import io.heapsmith.netty.HeapsmithByteBufAllocator;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelOption;

/** Resources for {@code RedisClient.create(resources, uri)}, with buffers from an allocator. */
public final class LettuceExample {
  private LettuceExample() {}

  public static ClientResources resources(Allocator allocator) {
    NettyCustomizer onHeapsmith =
        new NettyCustomizer() {
          @Override
          public void afterBootstrapInitialized(Bootstrap bootstrap) {
            bootstrap.option(ChannelOption.ALLOCATOR, HeapsmithByteBufAllocator.of(allocator));
          }
        };
    return ClientResources.builder().nettyCustomizer(onHeapsmith).build();
  }
}
