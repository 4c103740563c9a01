package io.heapsmith;

import io.heapsmith.internal.rep.RepWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Writes an allocator's calls as a trace. */
final class Recording {
  private final Path file;
  private final RepWriter writer;
  private final Map<Block, Integer> ids = new HashMap<>();

  Recording(Path file) {
    this.file = file;
    try {
      writer = new RepWriter(file);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  synchronized void opened(Block block) {
    ids.put(block, writer.allocate(block.size()));
  }

  synchronized void resized(Block block) {
    Integer id = ids.get(block);
    // In a trace, resizing to 0 frees.
    if (id != null) writer.reallocate(id, Math.max(block.size(), 1));
  }

  synchronized void closed(Block block) {
    Integer id = ids.remove(block);
    if (id != null) writer.free(id);
  }

  void close() {
    try {
      writer.close();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private UncheckedIOException failure(IOException cause) {
    return new UncheckedIOException("cannot record to " + file + ": " + cause, cause);
  }
}
