package example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.heapsmith.Allocator;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.resource.ClientResources;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class LettuceExampleTest {
  private static final String LOOPBACK = "127.0.0.1";

  @Test
  void valuesPassThroughTheAllocator(@TempDir Path folder) throws Exception {
    String value = "0123456789".repeat(100_000);
    int port = freePort();
    Process redis =
        new ProcessBuilder("redis-server", "--bind", LOOPBACK, "--port", "" + port, "--save", "")
            .directory(folder.toFile())
            .start();

    // Closing the allocator throws if a buffer was never released.
    try (Allocator allocator = Allocator.builder().limit(64 << 20).build()) {
      assertTrue(redis.inputReader().lines().anyMatch(line -> line.contains("Ready to accept")));
      ClientResources resources = LettuceExample.resources(allocator);
      try (RedisClient client = RedisClient.create(resources, RedisURI.create(LOOPBACK, port));
          StatefulRedisConnection<String, String> connection = client.connect()) {
        for (int call = 0; call < 100; call++) {
          connection.sync().set("key", value + call);
          assertEquals(value + call, connection.sync().get("key"));
        }
        assertTrue(allocator.stats().peak() >= value.length());
      } finally {
        resources.shutdown().sync();
      }
    } finally {
      redis.destroyForcibly().waitFor();
    }
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getByName(LOOPBACK))) {
      return socket.getLocalPort();
    }
  }
}
