package io.heapsmith;

import static java.util.Objects.requireNonNull;

import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Thread-safe, bounded off-heap memory that grows and shrinks with use.
 *
 * <pre>{@code
 * try (Allocator allocator = Allocator.builder().limit(1L << 30).build();
 *     Block block = allocator.allocate(4096)) {
 *   block.putLong(0, 42);
 * }
 * }</pre>
 *
 * <p>Any thread may allocate, and any thread may close a block. No sequence of calls can crash the
 * JVM. After {@link #close()}, allocating throws {@link IllegalStateException}.
 */
public final class Allocator implements AutoCloseable {
  /** The largest block: 2 GiB - 64 KiB. */
  public static final long MAX_BLOCK_SIZE = (1L << 31) - (1 << 16);

  private static final long SMALLEST_LIMIT = 64 << 10;

  private final Regions regions;
  private final Caches caches;
  private final @Nullable Guards guards;
  private final @Nullable Origins origins;
  private final @Nullable Recording recording;
  private final AtomicLong failures = new AtomicLong();
  private final AtomicBoolean closed = new AtomicBoolean();

  // Sizes below this need nothing but a cache. It is 0 when something must see every block.
  private final int quickBelow;

  private Allocator(Builder settings) {
    regions = new Regions(settings.algorithm, Engines.choose(settings.backend), settings.limit);
    guards = settings.debug ? new Guards(regions) : null;
    origins = settings.trackLeaks || settings.debug ? new Origins() : null;
    recording = settings.traceFile != null ? new Recording(settings.traceFile) : null;
    caches = new Caches(this, regions, guards);
    quickBelow = origins == null && recording == null ? caches.largestCached() + 1 : 0;
  }

  /** {@return a builder, set to {@code hybrid} on the default backend, with no limit} */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns a block of {@code size} bytes, with arbitrary contents. It is 16-byte aligned, except
   * with {@link Algorithm#COMPACT}.
   *
   * @throws AllocationFailedException if the limit or the system leaves no room, or the size is
   *     over {@link #MAX_BLOCK_SIZE}
   * @throws IllegalArgumentException if the size is negative
   */
  public Block allocate(long size) {
    Block block = tryAllocate(size);
    if (block == null) throw noRoomFor(size);
    return block;
  }

  /**
   * Like {@link #allocate(long)}, at a multiple of {@code alignment}: a power of two up to 4096.
   */
  public Block allocate(long size, int alignment) {
    Alignments.check(alignment);
    Block block = opened(place(size, alignment));
    if (block == null) throw noRoomFor(size);
    return block;
  }

  /** Like {@link #allocate(long)}, with every byte zero. */
  public Block allocateZeroed(long size) {
    Block block = allocate(size);
    if (guards != null || !block.hasNewPages()) block.fill((byte) 0);
    return block;
  }

  /** Like {@link #allocate(long)}, but returns null if there is no room. */
  public @Nullable Block tryAllocate(long size) {
    if (size >= 0 && size < quickBelow) {
      Block block = caches.lockOne().takeCachedAndUnlock((int) size);
      if (block != null) return block;
    }
    return opened(place(size, 1));
  }

  /** {@return the current figures, in a time that does not grow with the number of blocks} */
  public AllocatorStats stats() {
    Caches.Usage usage = caches.usage();
    return new AllocatorStats(
        usage.requested(),
        usage.blocks(),
        usage.cached(),
        regions.mappings.held(),
        regions.mappings.peakHeld(),
        regions.limit,
        failures.get(),
        regions.mappings.made(),
        regions.algorithm,
        regions.backend);
  }

  /** Empties the caches, and gives every free page back to the system now. */
  public void trim() {
    caches.drain();
    regions.trim();
  }

  /**
   * Gives all memory back to the system now, that of live blocks too. Harmless to repeat.
   *
   * @throws LeakException afterwards, if any block was still open
   * @throws HeapDamagedException afterwards, if debug mode finds a write after free
   * @throws UncheckedIOException afterwards, if the trace could not be written
   */
  @Override
  @SuppressWarnings("try") // the steps are only closed
  public void close() {
    if (closed.getAndSet(true)) return;
    Caches.Usage leaked = caches.close();
    // Each of these is done whichever fail, and later failures are suppressed by the first.
    try (Step leaks = () -> reportLeak(leaked);
        Step trace =
            () -> {
              if (recording != null) recording.close();
            };
        Step memory = regions::close) {
      if (guards != null) guards.drain();
    }
  }

  private interface Step extends AutoCloseable {
    @Override
    void close();
  }

  private void reportLeak(Caches.Usage open) {
    if (open.blocks() > 0)
      throw new LeakException(
          open.blocks(), open.requested(), origins != null ? origins.describe() : Origins.ADVICE);
  }

  private @Nullable Block place(long size, int alignment) {
    if (size < 0) throw new IllegalArgumentException("cannot allocate a negative size: " + size);
    if (closed.get()) throw new IllegalStateException("the allocator is closed");
    Block block = null;
    if (size <= Math.min(MAX_BLOCK_SIZE, regions.limit)) {
      block = caches.lockOne().takeAndUnlock((int) size, alignment);
      if (block == null) {
        caches.drain();
        block = caches.lockOne().takeAndUnlock((int) size, alignment);
      }
    }
    if (block == null) failures.incrementAndGet();
    return block;
  }

  private @Nullable Block opened(@Nullable Block block) {
    if (block != null && origins != null) origins.opened(block);
    if (block != null && recording != null) recording.opened(block);
    return block;
  }

  void close(Block block) {
    if (recording != null) recording.closed(block);
    if (origins == null) {
      block.cache.close(block);
      return;
    }
    try {
      block.cache.close(block);
    } catch (HeapDamagedException e) {
      origins.explain(block, e);
      throw e;
    } finally {
      origins.closed(block);
    }
  }

  void resize(Block block, long size) {
    resizeOrMove(block, size);
    if (recording != null) recording.resized(block);
  }

  private void resizeOrMove(Block block, long size) {
    if (size >= 0 && block.cache.resizeInPlace(block, size, /* evenIfWasteful= */ false)) return;
    Block spare = place(size, block.alignment());
    if (spare == null) {
      if (block.cache.resizeInPlace(block, size, /* evenIfWasteful= */ true)) return;
      throw noRoomFor(size);
    }
    // After the swap, the spare holds the old memory.
    try {
      block.copyTo(0, spare, 0, Math.min(size, block.size()));
      block.cache.swap(block, spare);
    } finally {
      spare.cache.close(spare);
    }
  }

  private AllocationFailedException noRoomFor(long size) {
    return new AllocationFailedException(size, stats(), regions.mappings.refusedBySystem());
  }

  /** Makes allocators. */
  public static final class Builder {
    private Algorithm algorithm = Algorithm.HYBRID;
    private @Nullable Backend backend;
    private long limit = Long.MAX_VALUE;
    private boolean trackLeaks;
    private boolean debug;
    private @Nullable Path traceFile;

    private Builder() {}

    public Builder algorithm(Algorithm algorithm) {
      this.algorithm = requireNonNull(algorithm, "algorithm");
      return this;
    }

    /** Without this: JNA if the native library loads, or else Java, with one logged warning. */
    public Builder backend(Backend backend) {
      this.backend = requireNonNull(backend, "backend");
      return this;
    }

    /** The most off-heap memory to hold, caches and bookkeeping included. At least 64 KiB. */
    public Builder limit(long bytes) {
      if (bytes < SMALLEST_LIMIT)
        throw new IllegalArgumentException(
            "a limit of " + bytes + " bytes is too small; the least is " + SMALLEST_LIMIT);
      this.limit = bytes;
      return this;
    }

    /**
     * Keeps a stack trace for each open block, so that a leak names where it was allocated. Slow.
     */
    public Builder trackLeaks(boolean on) {
      this.trackLeaks = on;
      return this;
    }

    /**
     * Guards both ends of each block, poisons closed blocks and holds them back a while, and tracks
     * leaks. An overrun or a write after free becomes a {@link HeapDamagedException}. Slow.
     */
    public Builder debug(boolean on) {
      this.debug = on;
      return this;
    }

    /**
     * Writes each request that is met, and each close, to a trace for {@code heapsmith compare}.
     * The file is replaced, and is complete once the allocator is closed.
     */
    public Builder record(Path traceFile) {
      this.traceFile = requireNonNull(traceFile, "traceFile");
      return this;
    }

    /**
     * Makes the allocator, which holds no memory until it is used.
     *
     * @throws UnsupportedOperationException if the backend named does not work here
     * @throws UncheckedIOException if the trace file cannot be made
     */
    public Allocator build() {
      return new Allocator(this);
    }
  }
}
