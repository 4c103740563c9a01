package io.heapsmith.internal.pool;

import io.heapsmith.internal.rep.RepWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Which watchers a tree of allocators has. With none, calls go straight to the store. */
public final class Watching {
  private final boolean debug;
  private final boolean trackLeaks;
  private final @Nullable Path traceFile;
  private final @Nullable RepWriter trace;

  public Watching(boolean debug, boolean trackLeaks, @Nullable Path traceFile) {
    this.debug = debug;
    this.trackLeaks = trackLeaks || debug;
    this.traceFile = traceFile;
    try {
      trace = traceFile == null ? null : new RepWriter(traceFile);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  Blocks inFrontOf(Blocks store, boolean isChild, Failures failures) {
    Blocks blocks = debug ? new Guards(store, failures) : store;
    if (trackLeaks) blocks = new Origins(blocks);
    return trace == null ? blocks : new Recording(blocks, trace, isChild);
  }

  /** The bytes that watchers add to each block. */
  int overhead() {
    return debug ? Guards.overhead() : 0;
  }

  void close() {
    try {
      if (trace != null) trace.close();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private UncheckedIOException failure(IOException cause) {
    return new UncheckedIOException("cannot record to " + traceFile + ": " + cause, cause);
  }
}
