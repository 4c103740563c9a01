package io.heapsmith.benchmarks;

import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Loads {@link HttpServer} over loopback with wrk, on Heapsmith and on Netty's default allocator.
 */
final class HttpLoad {
  private static final Pattern RATE = Pattern.compile("Requests/sec:\\s*([\\d.]+)");

  private record Run(double rate, double loaded, double idle) {}

  private HttpLoad() {}

  static String table() throws IOException, InterruptedException {
    TextTable table =
        new TextTable()
            .add("body", "allocator", "requests a second", "MiB under load", "MiB 4 s later");
    List<String> allocators = List.of("heapsmith", "default");
    for (int body : new int[] {1 << 10, 256 << 10, 4 << 20}) {
      Run[] best = {new Run(0, 0, 0), new Run(0, 0, 0)};
      for (int round = 0; round < Math.min(Jmh.FORKS, 3); round++) {
        for (int i = 0; i < best.length; i++) {
          Run run = run(allocators.get(i), body);
          if (run.rate > best[i].rate) best[i] = run;
        }
      }
      for (int i = 0; i < best.length; i++)
        table.add(
            (body >> 10) + " KiB",
            allocators.get(i),
            Text.decimal(best[i].rate, 0),
            Text.decimal(best[i].loaded, 1),
            Text.decimal(best[i].idle, 1));
    }
    return "An HTTP server with 256 connections; resident memory beyond the Java heap\n\n" + table;
  }

  private static Run run(String allocator, int body) throws IOException, InterruptedException {
    Process server = Jvm.start(List.of(), HttpServer.class, allocator, Integer.toString(body));
    try {
      String url = "http://127.0.0.1:" + server.inputReader().readLine() + "/";
      rate(url, 5);
      double rate = rate(url, 3);
      double loaded = mebibytes(server);
      Thread.sleep(4000);
      return new Run(rate, loaded, mebibytes(server));
    } finally {
      server.destroy();
    }
  }

  private static double mebibytes(Process server) {
    return (Footprint.resident(server.pid()) - (1L << 30)) / (double) (1 << 20);
  }

  private static double rate(String url, int seconds) throws IOException {
    Process load =
        new ProcessBuilder("wrk", "-t1", "-c256", "-d" + seconds + "s", url)
            .redirectErrorStream(true)
            .start();
    String output = new String(load.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    Matcher rate = RATE.matcher(output);
    if (!rate.find()) throw new IOException("wrk gave no rate: " + output);
    return Double.parseDouble(rate.group(1));
  }
}
