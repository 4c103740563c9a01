package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Trace.Builder.NO_SLOT;

import io.heapsmith.internal.lab.trace.Source.Oddity;

/** One logged process: turns calls on addresses into calls on slots, and skips those that fail. */
final class AddressSpace {
  static final long NULL = 0;

  private final Trace.Builder trace;
  private final Source source;
  private final LiveBlocks blocks = new LiveBlocks();

  AddressSpace(Trace.Builder trace, Source source) {
    this.trace = trace;
    this.source = source;
  }

  /** Records {@code result = realloc(old, size)}; a malloc is one whose {@code old} is NULL. */
  void reallocate(long old, long size, long result, long line) {
    if (size == 0) {
      free(old);
    }
    if (result == NULL) {
      return;
    }
    int slot = blocks.remove(old);
    evict(result, line);
    if (slot == NO_SLOT) {
      slot = trace.allocate(size);
    } else {
      trace.reallocate(slot, size);
    }
    blocks.put(result, slot);
  }

  /** Skips an address never seen: NULL, or a block from before the log began or before a fork. */
  void free(long address) {
    int slot = blocks.remove(address);
    if (slot != NO_SLOT) {
      trace.free(slot);
    }
  }

  /** Two blocks cannot share an address, so the log has missed the older one's free. */
  private void evict(long address, long line) {
    if (blocks.get(address) != NO_SLOT) {
      free(address);
      source.warn(
          Oddity.ADDRESS_STILL_LIVE,
          line,
          "0x" + Long.toHexString(address) + " is handed out while live; freeing the older block");
    }
  }
}
