package io.heapsmith.internal.binding;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Mapped pages. Only the garbage collector unmaps them, all together. */
public final class MappedSpace implements AddressSpace {
  // Unused addresses after a mapping. A call that races with the free of its own handle may pair
  // one block's place with another's size, and so reach this far.
  private static final int MARGIN = 64 << 10;

  // Like those of Windows, but it keeps the mappings while a slice of it is reachable.
  private record Window(long start, ByteBuffer bytes) {}

  private final Keepers keepers = new Keepers();
  private final Map<Long, Window> windows = new HashMap<>();
  private @Nullable Window recent;
  private volatile boolean refused;
  private volatile long lastTable;

  public MappedSpace() {
    keepers.add(this);
  }

  @Override
  public boolean isPaged() {
    return true;
  }

  @Override
  public long largestMapping() {
    return 1L << 44;
  }

  @Override
  public @Nullable Mapping map(long least, long wish, long spared, boolean isForRecords) {
    for (long size = wish; ; size = Math.max(size / 4, least)) {
      long start = keep(wholePages(size) + MARGIN, false);
      if (start != 0) return new Mapping(start, wholePages(size));
      if (size <= least) return null;
    }
  }

  @Override
  public long mapTable(long size) {
    long start = keep(wholePages(size), true);
    if (start != 0) lastTable = start;
    return start;
  }

  private static long wholePages(long size) {
    return (size + Pages.pageSize() - 1) & -Pages.pageSize();
  }

  private long keep(long size, boolean isTable) {
    long start = CApi.heapsmith_internal_map(size, isTable ? 1 : 0);
    refused = start == 0;
    try {
      if (start != 0) keepers.keep(new Mapping(start, size));
      return start;
    } catch (OutOfMemoryError e) {
      CApi.heapsmith_pages_unmap(start, size);
      throw e;
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public boolean wasRefused() {
    return refused;
  }

  // Pages that the program locked by their address stay. If a table is locked too, then it locked
  // all of its memory, and that asks only that what is in use is not swapped out.
  @Override
  public boolean release(long start, long size) {
    try {
      return CApi.heapsmith_internal_give_back(start, size, 0) != 0
          || (CApi.heapsmith_internal_is_unlocked(lastTable, 1) == 0
              && CApi.heapsmith_internal_give_back(start, size, 1) != 0);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  // A slice keeps the buffer that it was cut from reachable.
  @Override
  public ByteBuffer view(long address, int length) {
    if (length >= Windows.STEP) return kept(address, length);
    long start = address - Windows.index(address);
    Window window = recent;
    if (window == null || window.start != start) window = windowAt(start);
    return window.bytes.slice(Windows.index(address), length).order(LITTLE_ENDIAN);
  }

  private Window windowAt(long start) {
    synchronized (windows) {
      recent = windows.computeIfAbsent(start, at -> new Window(at, kept(at, Integer.MAX_VALUE)));
      return recent;
    }
  }

  private ByteBuffer kept(long address, int length) {
    ByteBuffer bytes = Windows.over(address, length);
    try {
      keepers.add(bytes);
      return bytes;
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Counts the objects that can reach the mappings, and unmaps them after the last. */
  private static final class Keepers {
    private final List<Mapping> mappings = new ArrayList<>();
    private int count;

    synchronized void keep(Mapping mapping) {
      mappings.add(mapping);
    }

    synchronized void add(Object keeper) {
      if (count++ == 0) CApi.acquire();
      Pages.CLEANER.register(keeper, this::remove);
    }

    private synchronized void remove() {
      if (--count > 0) return;
      for (Mapping mapping : mappings) CApi.heapsmith_pages_unmap(mapping.start(), mapping.size());
      CApi.release();
    }
  }
}
