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
  /**
   * Unused addresses on both sides of a mapping. A stale view can overwrite a block's recorded
   * place and size, but not with numbers that reach further than this.
   */
  public static final int MARGIN = 2 << 20;

  private static final long FIRST_MAPPING = 64 << 20;

  // Like those of Windows, but it keeps the mappings while a slice of it is reachable.
  private record Window(long start, ByteBuffer bytes) {}

  private final long limit;
  private final Keepers keepers = new Keepers();
  private final Map<Long, Window> windows = new HashMap<>();
  private @Nullable Window recent;
  private long mapped;
  private boolean refused;

  public MappedSpace(long limit) {
    this.limit = limit;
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

  // Addresses cost nothing. Doubling keeps mappings few, and leaves a block room to grow in place.
  @Override
  public synchronized @Nullable Mapping map(long size) {
    long usual = Math.max(mapped, 2 * Math.min(FIRST_MAPPING / 2, limit)) & -Pages.pageSize();
    for (long wish = Math.max(usual, 2 * size); ; wish = (wish / 4) & -Pages.pageSize()) {
      long tried = Math.max(wish, size);
      long start = CApi.heapsmith_pages_map(tried + 2 * MARGIN);
      refused = start == 0;
      if (!refused) {
        keepers.keep(new Mapping(start, tried + 2 * MARGIN));
        mapped += tried;
        return new Mapping(start + MARGIN, tried);
      }
      if (tried == size) return null;
    }
  }

  @Override
  public synchronized boolean wasRefused() {
    return refused;
  }

  @Override
  public boolean canRelease(long start, long size) {
    try {
      return CApi.heapsmith_internal_is_unlocked(start, size) != 0;
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public boolean release(long start, long size) {
    try {
      return CApi.heapsmith_internal_release(start, size) != 0;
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
