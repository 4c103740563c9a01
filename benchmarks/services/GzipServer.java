import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.zip.GZIPOutputStream;

/**
 * Answers each request on loopback with compressed text, as if a database had been slow to supply
 * it. Every response under way holds a zlib stream in malloc's memory. usage: GzipServer PORT
 */
public final class GzipServer {
  private static final int THREADS = 200;
  private static final int WAIT_MILLISECONDS = 100;
  private static final byte[] PAGE = new byte[64 << 10];

  public static void main(String[] args) throws IOException {
    Random random = new Random(1);
    for (int at = 0; at < PAGE.length; at++) {
      PAGE[at] = (byte) (at % 64 == 0 ? 'a' + random.nextInt(26) : '0' + at % 8);
    }
    InetSocketAddress address =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
    HttpServer server = HttpServer.create(address, THREADS);
    server.createContext("/", GzipServer::answer);
    server.setExecutor(Executors.newFixedThreadPool(THREADS));
    server.start();
    System.out.println("serving on port " + address.getPort());
  }

  private static void answer(HttpExchange exchange) throws IOException {
    exchange.getResponseHeaders().set("Content-Encoding", "gzip");
    exchange.sendResponseHeaders(200, 0);
    try (OutputStream body = new GZIPOutputStream(exchange.getResponseBody())) {
      body.write(PAGE);
      Thread.sleep(WAIT_MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
