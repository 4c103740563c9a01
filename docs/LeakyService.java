import io.heapsmith.Allocator;
import io.heapsmith.Block;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** The service of growing-memory.md. Among healthy traffic it has two leaks. It ends by itself. */
public final class LeakyService {
  private static final int SECONDS = 90;
  private static final int PAUSE_MILLIS = 20;
  private static final byte[] BODY = new byte[64 << 10];

  private final Allocator service = Allocator.builder().name("service").limit(1L << 30).build();
  private final Allocator requests = service.child("requests", 64 << 20);
  private final Allocator audit = service.child("audit", 512 << 20);
  private final List<Object> forgotten = new ArrayList<>();
  private final byte[] upload = compressed(BODY);

  public static void main(String[] none) throws DataFormatException, InterruptedException {
    LeakyService service = new LeakyService();
    long start = System.nanoTime();
    System.out.println("serving as process " + ProcessHandle.current().pid());
    while (System.nanoTime() - start < TimeUnit.SECONDS.toNanos(SECONDS)) {
      for (int i = 0; i < 20; i++) service.answer();
      service.remember();
      service.unpack();
      Thread.sleep(PAUSE_MILLIS);
    }
  }

  private void answer() throws DataFormatException {
    Inflater inflater = new Inflater();
    try (Block reply = requests.allocate(BODY.length)) {
      inflater.setInput(upload);
      inflater.inflate(reply.asByteBuffer());
    } finally {
      inflater.end();
    }
  }

  private void remember() {
    Block entry = audit.allocate(BODY.length); // never closed
    entry.asByteBuffer().put(BODY);
    forgotten.add(entry);
  }

  private void unpack() throws DataFormatException {
    Inflater inflater = new Inflater(); // never ended
    inflater.setInput(upload);
    inflater.inflate(BODY, 0, BODY.length / 2);
    forgotten.add(inflater);
  }

  private static byte[] compressed(byte[] bytes) {
    Deflater deflater = new Deflater();
    deflater.setInput(bytes);
    deflater.finish();
    byte[] packed = new byte[1024];
    deflater.deflate(packed);
    deflater.end();
    return packed;
  }
}
