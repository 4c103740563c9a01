package io.heapsmith.internal.pool;

import io.heapsmith.internal.rep.RepWriter;
import java.util.HashMap;
import java.util.Map;

/** Writes an allocator's calls to a trace, which its children share. */
final class Recording extends Watcher {
  private record Recorded(int id, long size) {}

  private final RepWriter trace;
  private final boolean isChild;
  private final Map<Long, Recorded> blocks = new HashMap<>();

  Recording(Blocks inner, RepWriter trace, boolean isChild) {
    super(inner);
    this.trace = trace;
    this.isChild = isChild;
  }

  @Override
  synchronized void opened(long handle, long size) {
    blocks.put(handle, new Recorded(trace.allocate(size), size));
  }

  @Override
  synchronized void changed(long old, long handle, long size) {
    Recorded block = blocks.remove(old);
    if (block == null) return;
    // In a trace, resizing to 0 frees.
    if (size != block.size) trace.reallocate(block.id, Math.max(size, 1));
    blocks.put(handle, new Recorded(block.id, size));
  }

  @Override
  synchronized void freed(long handle) {
    Recorded block = blocks.remove(handle);
    if (block != null) trace.free(block.id);
  }

  @Override
  public synchronized void close(Closing closing) {
    inner.close(closing);
    if (isChild) blocks.values().stream().mapToInt(Recorded::id).sorted().forEach(trace::free);
    blocks.clear();
  }
}
