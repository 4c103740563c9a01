package io.heapsmith.internal.lab.measure;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** An allocator, and the way that it is called. */
public sealed interface Entrant {
  /** The backend of a replay loop that runs wholly in C. */
  String C = "c";

  String name();

  default String backendName() {
    return C;
  }

  /** The same allocator, called from C. */
  default Entrant inC() {
    return this instanceof BuiltIn ours ? new BuiltIn(ours.algorithm(), null) : this;
  }

  /** One of ours: in C, or with a backend from Java. */
  record BuiltIn(Algorithm algorithm, @Nullable Backend backend) implements Entrant {
    @Override
    public String name() {
      return algorithm.toString();
    }

    @Override
    public String backendName() {
      return backend == null ? C : backend.name().toLowerCase(Locale.ROOT);
    }
  }

  /** A shared library with the plug-in functions. */
  record PlugIn(String name, Path library) implements Entrant {
    private static final Duration LOAD_LIMIT = Duration.ofSeconds(5);

    /** Refuses a file that is no plug-in for this machine, before any time is spent measuring. */
    public void requireLoadable(Lab lab) throws IOException {
      try {
        start(lab, LOAD_LIMIT).close();
      } catch (Worker.FaultException | TimeoutException e) {
        // Its own code is at fault, not the file: its row will say so.
      }
    }

    /** Loading runs the library's constructors, which may hang like any other of its code. */
    Worker start(Lab lab, Duration limit)
        throws IOException, Worker.FaultException, TimeoutException {
      Worker worker = lab.startRunner(name, null, "plug-in", library.toAbsolutePath().toString());
      worker.await(limit);
      return worker;
    }
  }

  /** A replacement for the C library's malloc, or with no library that malloc itself. */
  record Peer(String name, @Nullable String library, String debianPackage) implements Entrant {
    public static final Peer GLIBC = new Peer("glibc", null, "libc6");

    /** Its library travels in the jar, and is in no package. */
    public static final Peer HEAPSMITH = new Peer("heapsmith-malloc", "libheapsmith-malloc.so", "");

    public static final List<Peer> ALL =
        List.of(
            GLIBC,
            new Peer("mimalloc", "libmimalloc.so.2", "libmimalloc2.0"),
            new Peer("jemalloc", "libjemalloc.so.2", "libjemalloc2"),
            new Peer("tcmalloc", "libtcmalloc_minimal.so.4", "libtcmalloc-minimal4"),
            HEAPSMITH);
  }
}
