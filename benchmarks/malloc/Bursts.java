import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * A pool of threads uses native memory in bursts, and then sleeps. Prints the resident MiB before
 * the bursts, at their peak, and after each pause. usage: Bursts THREADS BURSTS PAUSE_SECONDS ...
 */
public final class Bursts {
  private static final int STREAMS = 4;

  public static void main(String[] args) throws Exception {
    int threads = Integer.parseInt(args[0]);
    int bursts = Integer.parseInt(args[1]);
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    CyclicBarrier together = new CyclicBarrier(threads);
    onAll(pool, threads, together::await);
    long before = mebibytes("VmRSS");
    for (int burst = 0; burst < bursts; burst++) {
      onAll(pool, threads, () -> compress(together));
      System.gc(); // frees the direct buffers, from another thread
    }
    StringBuilder after = new StringBuilder();
    for (int pause = 2; pause < args.length; pause++) {
      Thread.sleep(1000L * Integer.parseInt(args[pause]));
      after.append(' ').append(mebibytes("VmRSS"));
    }
    System.out.println(before + " " + mebibytes("VmHWM") + after);
    pool.shutdown();
  }

  private static void onAll(ExecutorService pool, int threads, Callable<Integer> job)
      throws Exception {
    List<Future<Integer>> results = new ArrayList<>();
    for (int thread = 0; thread < threads; thread++) {
      results.add(pool.submit(job));
    }
    for (Future<Integer> result : results) {
      result.get();
    }
  }

  /** Keeps its streams open until every thread has opened its own. */
  private static int compress(CyclicBarrier together) throws Exception {
    Random random = new Random(Thread.currentThread().getName().hashCode());
    List<Runnable> endings = new ArrayList<>();
    for (int stream = 0; stream < STREAMS; stream++) {
      ByteBuffer plain = ByteBuffer.allocateDirect(4096 << random.nextInt(8));
      ByteBuffer packed = ByteBuffer.allocateDirect(plain.capacity() / 2);
      for (int at = 0; at < plain.capacity(); at += 256) {
        plain.putInt(at, random.nextInt());
      }
      Deflater deflater = new Deflater(Deflater.BEST_SPEED);
      deflater.setInput(plain);
      deflater.finish();
      deflater.deflate(packed);
      Inflater inflater = new Inflater();
      inflater.setInput(packed.flip());
      if (inflater.inflate(plain.clear()) != plain.capacity()) {
        throw new IllegalStateException("the bytes did not come back");
      }
      endings.add(deflater::end);
      endings.add(inflater::end);
    }
    int arrival = together.await();
    endings.forEach(Runnable::run);
    return arrival;
  }

  private static long mebibytes(String field) throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
      if (line.startsWith(field)) {
        return Long.parseLong(line.replaceAll("\\D", "")) / 1024;
      }
    }
    throw new IOException("/proc/self/status has no " + field);
  }
}
