package io.heapsmith;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.Engines;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.engine.Alignments;
import io.heapsmith.internal.engine.Engine;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An allocator over one fixed region of bytes. A block is named by its offset in the region, and 0
 * means "no block". Blocks are 16-byte aligned, except with {@link Algorithm#COMPACT}.
 *
 * <pre>{@code
 * try (Heap heap = Heap.builder().capacity(4 << 20).build()) {
 *   long block = heap.allocate(100);
 *   heap.slice(block).putLong(0, 42);
 *   heap.free(block);
 * }
 * }</pre>
 *
 * <p>One thread at a time owns a heap. A call given anything but a live block throws {@link
 * IllegalArgumentException} and changes nothing. Any call may throw {@link HeapDamagedException}
 * after a stray write, and throws {@link IllegalStateException} after {@link #close()}.
 */
public final class Heap implements AutoCloseable {
  /** The largest region: 2 GiB - 4 KiB. */
  public static final long MAX_CAPACITY = Engine.MAX_REGION;

  private static final int GRANULE = 16;

  private final Algorithm algorithm;
  private final Backend backend;
  private final long capacity;
  private @Nullable Pages pages;
  private @Nullable Engine engine;

  Heap(Algorithm algorithm, Backend backend, Pages pages, boolean adopt) {
    this.algorithm = algorithm;
    this.backend = backend;
    this.capacity = pages.bytes().capacity();
    this.pages = pages;
    this.engine = Engines.over(pages, algorithm, backend);
    if (!adopt) {
      engine.create();
    } else if (!engine.open()) {
      throw new HeapDamagedException(
          "the buffer does not hold a sound " + algorithm + " heap: " + engine.check(), null);
    }
  }

  /** {@return a builder, set to a {@code hybrid} heap of 64 MiB on the default backend} */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns a block of at least {@code size} bytes, or 0 if no free block can hold it or the size
   * is negative. Size 0 gives a block too.
   */
  public long allocate(long size) {
    try {
      return engine().allocate(size);
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Like {@link #allocate(long)}, at a multiple of {@code alignment}: a power of two up to 4096. It
   * may need a free block of {@code size + alignment} bytes.
   */
  public long allocate(long size, int alignment) {
    checkAlignment(alignment);
    try {
      return engine().allocateAligned(size, alignment);
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Returns a block of {@code count * size} zeroed bytes, or 0; also 0 if that overflows. */
  public long allocateZeroed(long count, long size) {
    return call(heap -> heap.allocateZeroed(count, size));
  }

  /**
   * Resizes a block, in place where it can, and keeps its contents. Given block 0 it allocates;
   * given size 0 it frees. If there is no room it returns 0, and the old block stays as it was.
   */
  public long reallocate(long block, long size) {
    if (size == 0 && block != 0) {
      free(block);
      return 0;
    }
    try {
      return explained(engine().reallocate(block, size), block);
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Like {@link #reallocate(long, long)}, at a multiple of {@code alignment}. */
  public long reallocate(long block, long size, int alignment) {
    checkAlignment(alignment);
    if (size == 0 && block != 0) return reallocate(block, 0);
    return explained(call(heap -> heap.reallocateAligned(block, size, alignment)), block);
  }

  /** Frees a live block; does nothing with 0. */
  public void free(long block) {
    try {
      if (!engine().free(block)) throw notLive(block);
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Requests the first {@code count} sizes in order, crossing into C once for many. The two arrays
   * may be one. A request that is not met leaves 0 in {@code blocks}.
   *
   * @return how many were met
   */
  public int allocateAll(long[] sizes, long[] blocks, int count) {
    Objects.checkFromIndexSize(0, count, Math.min(sizes.length, blocks.length));
    try {
      return engine().allocateBatch(sizes, blocks, count);
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Frees the first {@code count} blocks in order. If one is not live it throws, naming the index;
   * those before it are freed, and those after it are not.
   */
  public void freeAll(long[] blocks, int count) {
    Objects.checkFromIndexSize(0, count, blocks.length);
    int freed;
    try {
      freed = engine().freeBatch(blocks, count);
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
    if (freed < count) {
      throw new IllegalArgumentException(
          "stopped at index " + freed + ": " + notLive(blocks[freed]).getMessage());
    }
  }

  /** {@return whether a live block starts at exactly this offset} */
  public boolean isLive(long block) {
    return call(heap -> heap.usableSize(block)) != 0;
  }

  /** {@return how many bytes of a live block may be used; at least as many as were requested} */
  public long usableSize(long block) {
    long size = call(heap -> heap.usableSize(block));
    if (size == 0) throw notLive(block);
    return size;
  }

  /**
   * Returns a little-endian view of a live block's usable bytes. A view that is kept after its
   * block is freed can damage the heap, but cannot crash the JVM.
   */
  public ByteBuffer slice(long block) {
    return pages().bytes().slice((int) block, (int) usableSize(block)).order(LITTLE_ENDIAN);
  }

  /**
   * Returns a live block's address, for native calls.
   *
   * @throws UnsupportedOperationException without the native library, or over a buffer on the Java
   *     heap
   */
  public long address(long block) {
    if (!isLive(block)) throw notLive(block);
    if (pages().address() == 0)
      throw new UnsupportedOperationException("this heap's memory has no native address");
    return pages().address() + block;
  }

  /**
   * Returns a little-endian view of the whole region, in which a block's offset is its index. A
   * copy of these bytes is the same heap: see {@link Builder#adopt}.
   */
  public ByteBuffer region() {
    return pages().bytes().slice().order(LITTLE_ENDIAN);
  }

  /** {@return the heap's figures, in time linear in its blocks} */
  public HeapStats stats() {
    Engine.Totals totals =
        call(heap -> Optional.ofNullable(heap.stats())).orElseThrow(() -> damaged(null));
    return new HeapStats(
        capacity,
        totals.used(),
        totals.free(),
        capacity - totals.used() - totals.free(),
        totals.largestFree(),
        totals.usedBlocks(),
        totals.freeBlocks(),
        totals.peak(),
        totals.failed());
  }

  /** {@return every block, live or free, in address order} */
  public List<BlockInfo> blocks() {
    List<BlockInfo> blocks = new ArrayList<>();
    walk((offset, size, used) -> blocks.add(new BlockInfo(offset, size, used)));
    return blocks;
  }

  /** {@return a text for a person: the first 40 blocks, a map and totals} */
  public String dump() {
    return dump(false);
  }

  /** Like {@link #dump()}, and with every block if {@code everything} is set. */
  public String dump(boolean everything) {
    return call(heap -> heap.dump(everything));
  }

  /** Throws {@link HeapDamagedException} if an invariant is broken. */
  public void check() {
    Optional<String> fault = call(heap -> Optional.ofNullable(heap.check()));
    if (fault.isPresent())
      throw new HeapDamagedException("the " + algorithm + " heap is damaged: " + fault.get(), null);
  }

  /** Empties the algorithm's caches, and gives the pages inside free blocks back to the system. */
  public void trim() {
    call(
        heap -> {
          heap.emptyCaches();
          return true;
        });
    Pages region = pages();
    if (!region.isMapped()) return;
    long page = Pages.pageSize();
    walk(
        (offset, size, used) -> {
          // A free block keeps its links and sizes within a granule of its ends.
          long from = (offset + GRANULE + page - 1) & -page;
          long to = ((long) offset + size - GRANULE) & -page;
          if (!used && from < to) region.release(from, to - from);
        });
  }

  public Algorithm algorithm() {
    return algorithm;
  }

  public Backend backend() {
    return backend;
  }

  /** {@return the region's size in bytes} */
  public long capacity() {
    return capacity;
  }

  /**
   * Gives the heap's pages back at once. A caller's buffer is left as it is. Harmless to repeat.
   */
  @Override
  public void close() {
    if (pages != null) pages.releaseAll();
    pages = null;
    engine = null;
  }

  private Engine engine() {
    if (engine == null) throw new IllegalStateException("the heap is closed");
    return engine;
  }

  private Pages pages() {
    if (pages == null) throw new IllegalStateException("the heap is closed");
    return pages;
  }

  // The hot calls spell this out, so that they make no garbage.
  private <T> T call(Function<Engine, T> action) {
    try {
      return action.apply(engine());
    } catch (IndexOutOfBoundsException e) {
      throw damaged(e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  private void walk(Engine.Visitor visitor) {
    if (!call(heap -> heap.walk(visitor))) throw damaged(null);
  }

  // An engine gives no block both when there is no room and when the old block is not live.
  private long explained(long result, long old) {
    if (result == 0 && old != 0 && !isLive(old)) throw notLive(old);
    return result;
  }

  private void checkAlignment(int alignment) {
    Alignments.check(alignment);
    ByteBuffer bytes = pages().bytes();
    if (bytes.isDirect() && bytes.alignmentOffset(0, alignment) != 0) {
      throw new IllegalArgumentException(
          "cannot align to " + alignment + " in a buffer that is not; see ByteBuffer.alignedSlice");
    }
  }

  private static IllegalArgumentException notLive(long block) {
    return new IllegalArgumentException(
        block
            + " is not a live block of this heap: it was freed already, or is interior or foreign");
  }

  private HeapDamagedException damaged(@Nullable Throwable cause) {
    return new HeapDamagedException(
        "the " + algorithm + " heap is damaged; was a freed block written to?", cause);
  }

  /** Makes heaps. */
  public static final class Builder {
    private Algorithm algorithm = Algorithm.HYBRID;
    private @Nullable Backend backend;
    private long capacity = 64 << 20;
    private @Nullable ByteBuffer buffer;
    private boolean adopt;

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

    /** The size of a region of new pages, which cost nothing until used. Unused with a buffer. */
    public Builder capacity(long bytes) {
      this.capacity = bytes;
      return this;
    }

    /**
     * Makes an empty heap in the buffer's remaining bytes, which need not be zeroed and must stay
     * valid while the heap is open. A direct buffer must start at a multiple of 16, except for
     * {@code compact}; any other buffer needs the Java backend.
     */
    public Builder over(ByteBuffer buffer) {
      this.buffer = requireNonNull(buffer, "buffer");
      this.adopt = false;
      return this;
    }

    /**
     * Like {@link #over}, but takes over the heap that the buffer holds already, made by any
     * backend of this release with the same algorithm. Its earlier owner must not use it again.
     */
    public Builder adopt(ByteBuffer buffer) {
      over(buffer).adopt = true;
      return this;
    }

    /**
     * Makes the heap.
     *
     * @throws IllegalArgumentException if the region's size or the buffer will not do
     * @throws UnsupportedOperationException if the backend named does not work here
     */
    public Heap build() {
      checkCapacity(buffer != null ? buffer.remaining() : capacity);
      if (buffer == null)
        return new Heap(algorithm, Engines.choose(backend), Pages.map((int) capacity), false);
      checkBuffer(buffer);
      return new Heap(
          algorithm,
          buffer.isDirect() ? Engines.choose(backend) : Backend.JAVA,
          Pages.over(buffer),
          adopt);
    }

    private void checkCapacity(long bytes) {
      if (bytes < algorithm.smallestCapacity()) {
        throw new IllegalArgumentException(
            "a heap of "
                + bytes
                + " bytes is too small for "
                + algorithm
                + ", which needs at least "
                + algorithm.smallestCapacity());
      }
      if (bytes > MAX_CAPACITY) {
        throw new IllegalArgumentException(
            "a heap of "
                + bytes
                + " bytes is too large; the most is "
                + MAX_CAPACITY
                + " (2 GiB - 4 KiB)");
      }
    }

    private void checkBuffer(ByteBuffer given) {
      if (given.isReadOnly()) throw new IllegalArgumentException("the buffer is read-only");
      if (!given.isDirect() && backend != null && backend != Backend.JAVA) {
        throw new IllegalArgumentException("the " + backend + " backend needs a direct buffer");
      }
      if (given.isDirect()
          && algorithm != Algorithm.COMPACT
          && given.alignmentOffset(given.position(), GRANULE) != 0) {
        throw new IllegalArgumentException(
            "the buffer's address is not a multiple of 16; see ByteBuffer.alignedSlice");
      }
    }
  }
}
