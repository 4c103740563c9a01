package io.heapsmith;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.BufferSpace;
import io.heapsmith.internal.binding.Engines;
import io.heapsmith.internal.engine.Alignments;
import io.heapsmith.internal.pool.Blocks;
import io.heapsmith.internal.pool.Failures;
import io.heapsmith.internal.pool.OutOfLine;
import io.heapsmith.internal.pool.Pool;
import io.heapsmith.internal.pool.Settings;
import io.heapsmith.internal.pool.Watching;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.LongBinaryOperator;
import java.util.function.LongPredicate;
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
  /**
   * The largest block that works everywhere: 2 GiB - 64 KiB. With the native library a block may be
   * as large as the limit; see {@link #maxBlockSize()}.
   */
  public static final long MAX_BLOCK_SIZE = BufferSpace.LARGEST;

  private static final long SMALLEST_LIMIT = 64 << 10;

  private final Pool pool;
  private final Handles handles;
  private final LongBinaryOperator place;

  private Allocator(Pool pool) {
    this.pool = pool;
    this.handles = new Handles(pool);
    this.place = pool::place;
  }

  /** {@return a builder, set to {@code slab} on the default backend, with no limit} */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns a block of {@code size} bytes, 16-byte aligned and with arbitrary contents.
   *
   * @throws AllocationFailedException if a limit or the system leaves no room
   * @throws IllegalArgumentException if the size is negative
   */
  public Block allocate(long size) {
    return allocate(size, 1);
  }

  /**
   * Like {@link #allocate(long)}, at a multiple of {@code alignment}: a power of two up to 4096.
   */
  public Block allocate(long size, int alignment) {
    Alignments.check(alignment);
    Block block = blockOrNull(size, alignment);
    if (block == null) throw pool.noRoomFor(size);
    return block;
  }

  /** Like {@link #allocate(long)}, with every byte zero. */
  public Block allocateZeroed(long size) {
    return allocate(size).zeroed();
  }

  /** Like {@link #allocate(long)}, but returns null if there is no room. */
  public @Nullable Block tryAllocate(long size) {
    return blockOrNull(size, 1);
  }

  private @Nullable Block blockOrNull(long size, int alignment) {
    long cached = pool.shortcut.allocate(size, alignment);
    long handle = cached != Blocks.NO_ROOM ? cached : OutOfLine.call(place, size, alignment);
    if (handle == Blocks.NO_ROOM) return null;
    Block block;
    try {
      block = Block.of(pool, handle, size);
    } catch (VirtualMachineError e) {
      pool.free(handle);
      throw e;
    }
    if (cached == Blocks.NO_ROOM) pool.sample(handle, size, block);
    return block;
  }

  /** {@return the way to blocks that have no Java object, under the same limit and statistics} */
  public Handles handles() {
    return handles;
  }

  /**
   * Returns an allocator whose memory counts against its own limit, and against that of this one
   * and each ancestor. It has this one's other settings, and closes when this one does.
   *
   * @param name for refusals, leak reports and metrics
   * @param limit at least 64 KiB
   */
  public Allocator child(String name, long limit) {
    return new Allocator(pool.child(requireNonNull(name, "name"), checkLimit(limit)));
  }

  /** {@return the name that it was given; empty if none} */
  public String name() {
    return pool.name();
  }

  /**
   * {@return the largest request that it could ever meet, given its limit and its ancestors'} A
   * larger one is refused at once, and no listener hears of it.
   */
  public long maxBlockSize() {
    return pool.largest;
  }

  /**
   * Sets what to do before a request is refused; null for nothing. The listener is given the size,
   * on the requesting thread and with no lock held. It returns true if it has freed memory, and the
   * request is then tried again, as often as that takes. Listeners are asked in turn, from the
   * requesting allocator's up to that of the one which is full.
   */
  public void onPressure(@Nullable LongPredicate listener) {
    pool.onPressure(listener);
  }

  /** {@return the current figures, in a time that does not grow with the number of blocks} */
  public AllocatorStats stats() {
    return pool.stats();
  }

  /**
   * {@return the stacks that hold the live bytes, its children's included, the most first} They are
   * estimated from samples, so a site with few bytes may be missing.
   */
  public List<AllocationSite> sites() {
    return pool.sites();
  }

  /**
   * Sets the mean number of bytes allocated between two samples for {@link #sites()}, here and in
   * all descendants. Without this: 128 KiB. The interval widens by itself while samples come too
   * fast. With 0 no more are taken, and those taken so far stay until their blocks are freed.
   *
   * @throws IllegalArgumentException if the number is negative
   */
  public void sampleEvery(long bytes) {
    pool.sampleEvery(bytes);
  }

  /**
   * {@return the bytes that are held, but lie free between live blocks} When they are a large share
   * of {@link AllocatorStats#held()}, relocating blocks is worth its time.
   */
  public long stranded() {
    return pool.usage().stranded();
  }

  /**
   * {@return the least that live blocks leave of its own limit or of any ancestor's} Bookkeeping
   * and gaps come out of that, so a request for all of it may be refused.
   */
  public long headroom() {
    return pool.headroom();
  }

  /** Empties the caches, its children's too, and gives every free page back to the system now. */
  public void trim() {
    pool.trim();
  }

  /**
   * Closes its children, ends every block and handle, and gives all memory back now: a child's to
   * its parent, and otherwise to the system. Harmless to repeat.
   *
   * @throws LeakException afterwards, if any block was still open
   * @throws HeapDamagedException afterwards, if debug mode finds a write after free
   * @throws UncheckedIOException afterwards, if the trace could not be written
   */
  @Override
  public void close() {
    pool.close();
  }

  private static long checkLimit(long bytes) {
    if (bytes >= SMALLEST_LIMIT) return bytes;
    throw new IllegalArgumentException(
        "a limit of " + bytes + " bytes is too small; the least is " + SMALLEST_LIMIT);
  }

  private static final class PublicFailures implements Failures {
    @Override
    public RuntimeException refusal(Refusal refusal) {
      return new AllocationFailedException(refusal);
    }

    @Override
    public RuntimeException leak(List<Leak> leaks, String sites) {
      return new LeakException(leaks, sites);
    }

    @Override
    public RuntimeException damage(String message) {
      return new HeapDamagedException(message, null);
    }
  }

  /** Makes allocators. */
  public static final class Builder {
    private Algorithm algorithm = Algorithm.SLAB;
    private @Nullable Backend backend;
    private long limit = Long.MAX_VALUE;
    private String name = "";
    private long delayNanos = TimeUnit.SECONDS.toNanos(1);
    private boolean trackLeaks;
    private boolean debug;
    private @Nullable Path traceFile;

    private Builder() {}

    /**
     * What cuts blocks of up to 64 KiB. Any but {@code slab} does so under one lock, with a Java
     * object for each block, and is several times slower.
     */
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
      this.limit = checkLimit(bytes);
      return this;
    }

    /** For refusals, leak reports and metrics. */
    public Builder name(String name) {
      this.name = requireNonNull(name, "name");
      return this;
    }

    /**
     * How long freed pages stay, unused, before a shared daemon thread gives them back: from one to
     * two times this. Without this: a second. With null there is no thread, and pages go back only
     * at the limit and on {@link Allocator#trim()}.
     */
    public Builder giveBackAfter(@Nullable Duration delay) {
      if (delay != null && delay.compareTo(Duration.ofMillis(1)) < 0) {
        throw new IllegalArgumentException(
            "a delay of " + delay + " is too short; the least is 1 ms, and null means never");
      }
      this.delayNanos = delay == null ? 0 : TimeUnit.NANOSECONDS.convert(delay);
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
      Settings settings = new Settings(algorithm, Engines.choose(backend), limit, delayNanos);
      Watching watching = new Watching(debug, trackLeaks, traceFile);
      return new Allocator(Pool.root(name, settings, watching, new PublicFailures()));
    }
  }
}
