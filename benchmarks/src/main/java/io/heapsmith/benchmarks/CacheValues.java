package io.heapsmith.benchmarks;

import io.heapsmith.Allocator;
import io.heapsmith.AllocatorStats;
import io.heapsmith.Handles;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.system.jemalloc.JEmalloc;

/** The cache's values on each allocator. */
final class CacheValues {
  private CacheValues() {}

  static final class OnHandles implements OffHeapCache.Values {
    private final Allocator allocator;
    private final Handles handles;
    private final long[] values;
    private volatile boolean sparse;

    OnHandles(int keys, long limit) {
      allocator = Allocator.builder().limit(limit).build();
      handles = allocator.handles();
      values = new long[keys];
    }

    /**
     * Called now and then: values move while over a quarter of the memory lies between them. With
     * no limit they never do, so that it does the same work as its peers.
     */
    void review() {
      AllocatorStats stats = allocator.stats();
      sparse = stats.limit() != Long.MAX_VALUE && allocator.stranded() > stats.held() / 4;
    }

    @Override
    public boolean store(int key, byte[] value, int length) {
      values[key] = handles.tryAllocate(length);
      if (values[key] != 0) handles.putBytes(values[key], 0, value, 0, length);
      return values[key] != 0;
    }

    @Override
    public void load(int key, byte[] target, int length) {
      handles.getBytes(values[key], 0, target, 0, length);
    }

    @Override
    public void drop(int key) {
      handles.free(values[key]);
    }

    @Override
    public void tidy(int key) {
      if (sparse) values[key] = handles.relocate(values[key]);
    }
  }

  static final class OnJemalloc implements OffHeapCache.Values {
    private final long[] values;

    OnJemalloc(int keys) {
      JEmalloc.nje_free(JEmalloc.nje_malloc(1));
      values = new long[keys];
    }

    @Override
    public boolean store(int key, byte[] value, int length) {
      values[key] = JEmalloc.nje_malloc(length);
      if (values[key] != 0) MemoryUtil.memByteBuffer(values[key], length).put(0, value, 0, length);
      return values[key] != 0;
    }

    @Override
    public void load(int key, byte[] target, int length) {
      MemoryUtil.memByteBuffer(values[key], length).get(0, target, 0, length);
    }

    @Override
    public void drop(int key) {
      JEmalloc.nje_free(values[key]);
    }
  }

  static final class OnNetty implements OffHeapCache.Values {
    private final ByteBufAllocator allocator;
    private final @Nullable ByteBuf[] values;

    OnNetty(int keys, ByteBufAllocator allocator) {
      this.allocator = allocator;
      values = new ByteBuf[keys];
    }

    @Override
    public boolean store(int key, byte[] value, int length) {
      values[key] = allocator.directBuffer(length, length).writeBytes(value, 0, length);
      return true;
    }

    @Override
    public void load(int key, byte[] target, int length) {
      Objects.requireNonNull(values[key]).getBytes(0, target, 0, length);
    }

    @Override
    public void drop(int key) {
      Objects.requireNonNull(values[key]).release();
      values[key] = null;
    }
  }
}
