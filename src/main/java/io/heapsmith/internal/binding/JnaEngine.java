package io.heapsmith.internal.binding;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.heapsmith.internal.engine.Engine;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A heap in C, through JNA. C sees only addresses, so whoever calls an engine keeps it reachable
 * until the call returns.
 */
public class JnaEngine implements Engine {
  private static final int HANDLE_BYTES = 96; // sizeof(heapsmith_heap), which is fixed
  private static final int STATS_FIELDS = 9;
  private static final int INFO_FIELDS = 3;
  private static final int BATCH = 1024;
  private static final int OK = 0;

  /** The address of the {@code heapsmith_heap}. */
  final long heap;

  private final ByteBuffer handle = ByteBuffer.allocateDirect(HANDLE_BYTES);
  private final int algorithm;
  private final Pages pages;
  private @Nullable LongBuffer batch;
  private long batchAddress;

  public JnaEngine(int algorithm, Pages pages) {
    this.heap = CApi.addressOf(handle);
    this.algorithm = algorithm;
    this.pages = pages;
  }

  @Override
  public final void create() {
    int status = CApi.heapsmith_create(heap, algorithm, pages.address(), pages.bytes().capacity());
    if (status != OK) throw new IllegalArgumentException(CApi.heapsmith_status_text(status));
  }

  @Override
  public final boolean open() {
    return CApi.heapsmith_open(heap, algorithm, pages.address(), pages.bytes().capacity()) == OK;
  }

  @Override
  public long allocate(long size) {
    return CApi.heapsmith_allocate(heap, size);
  }

  @Override
  public final long allocateAligned(long size, int alignment) {
    return CApi.heapsmith_allocate_aligned(heap, size, alignment);
  }

  @Override
  public final long allocateZeroed(long count, long size) {
    return CApi.heapsmith_allocate_zeroed(heap, count, size);
  }

  @Override
  public long reallocate(long block, long size) {
    return CApi.heapsmith_reallocate(heap, block, size);
  }

  @Override
  public final long reallocateAligned(long block, long size, int alignment) {
    return CApi.heapsmith_reallocate_aligned(heap, block, size, alignment);
  }

  @Override
  public boolean free(long block) {
    return CApi.heapsmith_free(heap, block) != 0;
  }

  @Override
  public long usableSize(long block) {
    return CApi.heapsmith_usable_size(heap, block);
  }

  /** Turns the sizes at an address into blocks. */
  long allocateBatchAt(long address, long count) {
    return CApi.heapsmith_allocate_batch(heap, address, address, count);
  }

  long freeBatchAt(long address, long count) {
    return CApi.heapsmith_free_batch(heap, address, count);
  }

  // Copying through a buffer of our own is quicker than having JNA convert arrays.
  private LongBuffer batch() {
    if (batch == null) {
      ByteBuffer bytes = ByteBuffer.allocateDirect(BATCH * Long.BYTES).order(LITTLE_ENDIAN);
      batchAddress = CApi.addressOf(bytes);
      batch = bytes.asLongBuffer();
    }
    return batch;
  }

  @Override
  public final int allocateBatch(long[] sizes, long[] blocks, int count) {
    int met = 0;
    for (int done = 0; done < count; done += BATCH) {
      int step = Math.min(BATCH, count - done);
      batch().put(0, sizes, done, step);
      met += (int) allocateBatchAt(batchAddress, step);
      batch().get(0, blocks, done, step);
    }
    return met;
  }

  @Override
  public final int freeBatch(long[] blocks, int count) {
    for (int done = 0; done < count; done += BATCH) {
      int step = Math.min(BATCH, count - done);
      batch().put(0, blocks, done, step);
      int freed = (int) freeBatchAt(batchAddress, step);
      if (freed < step) return done + freed;
    }
    return count;
  }

  @Override
  public final void emptyCaches() {
    CApi.heapsmith_trim(heap);
  }

  @Override
  public final boolean walk(Visitor visitor) {
    long count = CApi.heapsmith_list(heap, new int[1], 0);
    if (count < 0) return false;
    int[] blocks = new int[Math.toIntExact(count * INFO_FIELDS)];
    if (CApi.heapsmith_list(heap, blocks, count) != count) return false;
    for (int i = 0; i < blocks.length; i += INFO_FIELDS)
      visitor.visit(blocks[i], blocks[i + 1], blocks[i + 2] != 0);
    return true;
  }

  @Override
  public final @Nullable Totals stats() {
    long[] stats = new long[STATS_FIELDS];
    if (CApi.heapsmith_get_stats(heap, stats) == 0) return null;
    return new Totals(stats[1], stats[2], stats[4], stats[5], stats[6], stats[7], stats[8]);
  }

  @Override
  public final @Nullable String check() {
    return CApi.heapsmith_check(heap);
  }

  @Override
  public final String dump(boolean everything) {
    byte flag = (byte) (everything ? 1 : 0);
    byte[] text = new byte[Math.toIntExact(CApi.heapsmith_dump(heap, flag, new byte[1], 0) + 1)];
    CApi.heapsmith_dump(heap, flag, text, text.length);
    return new String(text, 0, text.length - 1, US_ASCII);
  }
}
