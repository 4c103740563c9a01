package io.heapsmith.benchmarks;

import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import io.netty.buffer.AdaptiveByteBufAllocator;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.LongAdder;

/**
 * Runs {@link OffHeapCache} full, on two threads. Keys are skewed; a miss, and one request in ten,
 * stores a value. Sizes are log-uniform from 32 bytes, and their top moves between 2 and 32 KiB
 * every ten seconds, so the heap ages as a real one does.
 */
public final class CacheLoad {
  private static final int KEYS = 1 << 21;
  private static final long PAYLOAD = 256 << 20;
  private static final int SECONDS =
      Integer.parseInt(Objects.requireNonNullElse(System.getenv("CACHE_SECONDS"), "60"));

  private final LongAdder operations = new LongAdder();
  private volatile int doublings = 6;

  private CacheLoad() {}

  static String table() throws IOException {
    TextTable table =
        new TextTable()
            .add(
                "values in",
                "million operations a second",
                "payload / resident, %",
                "collecting, ms");
    for (String subject :
        List.of("handles", "handles-unbounded", "jemalloc", "netty-pooled", "netty-adaptive")) {
      String row = Jvm.start(Jvm.NETTY_TUNING, CacheLoad.class, subject).inputReader().readLine();
      table.add((subject + " " + Objects.requireNonNull(row, "the run failed")).split(" "));
    }
    return "A cache of 256 MiB, for " + SECONDS + " s\n\n" + table;
  }

  public static void main(String[] arguments) throws InterruptedException {
    new CacheLoad()
        .measure(
            switch (arguments[0]) {
              case "handles" -> new CacheValues.OnHandles(KEYS, PAYLOAD * 3 / 2);
              case "handles-unbounded" -> new CacheValues.OnHandles(KEYS, Long.MAX_VALUE);
              case "jemalloc" -> new CacheValues.OnJemalloc(KEYS);
              case "netty-pooled" -> new CacheValues.OnNetty(KEYS, Peers.pooled(0));
              default -> new CacheValues.OnNetty(KEYS, new AdaptiveByteBufAllocator(true, true));
            });
  }

  private void measure(OffHeapCache.Values values) throws InterruptedException {
    OffHeapCache cache = new OffHeapCache(values, KEYS, PAYLOAD);
    Footprint footprint = new Footprint();
    for (int seed = 0; seed < 2; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Thread thread = new FastThreadLocalThread(() -> work(cache, random));
      thread.setDaemon(true);
      thread.start();
    }
    long start = System.nanoTime();
    double payload = 0;
    double resident = 0;
    for (int tenth = 1; tenth <= 10 * SECONDS; tenth++) {
      Thread.sleep(100);
      doublings = tenth / 100 % 2 == 0 ? 6 : 10;
      if (values instanceof CacheValues.OnHandles ours) ours.review();
      payload += (double) cache.payload();
      resident += (double) footprint.growth();
    }
    double rate = 1e3 * (double) operations.sum() / (double) (System.nanoTime() - start);
    long collecting =
        ManagementFactory.getGarbageCollectorMXBeans().stream()
            .mapToLong(GarbageCollectorMXBean::getCollectionTime)
            .sum();
    System.out.println(
        Text.decimal(rate, 2) + " " + Text.decimal(100 * payload / resident, 1) + " " + collecting);
  }

  private void work(OffHeapCache cache, SplittableRandom random) {
    byte[] value = new byte[32 << 10];
    while (true) {
      for (int i = 0; i < 1000; i++) {
        // Each doubling of rank is as likely as another, and ranks are scattered over the keys.
        int bits = random.nextInt(21);
        int key = ((1 << bits) + random.nextInt(1 << bits)) * 0x9E3779B1 & (KEYS - 1);
        if (random.nextInt(10) == 0 || cache.get(key, value) == 0) {
          int least = 32 << random.nextInt(doublings);
          cache.put(key, value, least + random.nextInt(least));
        }
      }
      operations.add(1000);
    }
  }
}
