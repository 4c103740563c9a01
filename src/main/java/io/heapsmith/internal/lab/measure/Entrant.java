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

  /** Someone's allocator as a shared library, and the command that looks for its faults. */
  record PlugIn(String name, Path library, Style style, String fuzzCommand) implements Entrant {
    /** How a program would use it. */
    public enum Style {
      PLUG_IN_FUNCTIONS,
      OTHER_FIXED_HEAP,
      OWN_MEMORY
    }

    /** Loading runs the library's constructors, which may hang like any other of its code. */
    Worker start(Lab lab, Duration limit)
        throws IOException, Worker.FaultException, TimeoutException {
      Worker worker = lab.startPlugIn(name, "plug-in", library);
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
            new Peer("snmalloc", "libsnmallocshim.so", ""),
            HEAPSMITH);
  }
}
