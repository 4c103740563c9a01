package io.heapsmith.internal.binding;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * Direct buffers at made-up addresses, for when there is no native library. Only the garbage
 * collector frees one, so a released buffer counts against the limit, and is used again, until
 * then.
 */
public final class BufferSpace implements AddressSpace {
  /** What a direct buffer can hold at a page's alignment: 2 GiB - 64 KiB. */
  public static final long LARGEST = (1L << 31) - (1 << 16);

  private static final long FIRST = 1 << 20;
  private static final long LARGEST_STEP = 256 << 20;

  /**
   * While it is in use, {@link Windows} holds the buffer strongly. The reference is to the buffer
   * that owns the memory: a slice may be collected long before that.
   */
  private record Buffer(
      WeakReference<ByteBuffer> bytes, long size, boolean isForRecords, boolean inUse) {}

  private final long limit;
  private final NavigableMap<Long, Buffer> buffers = new ConcurrentSkipListMap<>();
  private final Queue<Long> tables = new ConcurrentLinkedQueue<>();
  private boolean refused;

  public BufferSpace(long limit) {
    this.limit = limit & -Pages.pageSize();
    Map<Long, Buffer> all = buffers;
    Queue<Long> allTables = tables;
    Pages.CLEANER.register(
        this,
        () -> {
          all.keySet().forEach(Windows::forget);
          allTables.forEach(Windows::forget);
        });
  }

  @Override
  public boolean isPaged() {
    return false;
  }

  @Override
  public long largestMapping() {
    return LARGEST;
  }

  @Override
  public synchronized @Nullable Mapping map(
      long size, long unused, long spared, boolean isForRecords) {
    refused = false;
    long taken = 0;
    long vacant = 0;
    // Records in the blocks' one large buffer would starve the blocks, and the reverse. So the
    // smallest buffer that the other kind has released is a last resort.
    long otherStart = 0;
    ByteBuffer other = null;
    for (Map.Entry<Long, Buffer> entry : buffers.entrySet()) {
      Buffer buffer = entry.getValue();
      ByteBuffer bytes = buffer.bytes.get();
      if (bytes == null) {
        vacant = entry.getKey();
        continue;
      }
      taken += buffer.size;
      if (buffer.inUse || buffer.size < size) continue;
      if (buffer.isForRecords == isForRecords) return use(entry.getKey(), bytes, isForRecords);
      if (other == null || bytes.capacity() < other.capacity()) {
        otherStart = entry.getKey();
        other = bytes;
      }
    }
    if (size > limit - taken) return other == null ? null : use(otherStart, other, isForRecords);
    // Buffers cannot be joined. So once a sixteenth of the limit is outgrown, all the rest is taken
    // in one piece, in which freed memory serves any size. Records take a sixteenth at a time.
    long step = Math.max(size, Math.min(Math.max(taken, FIRST), LARGEST_STEP));
    long rest = Math.min(Math.max(size, (limit - taken - spared) & -Pages.pageSize()), LARGEST);
    long wish = taken + step > limit / 16 ? rest : step;
    if (isForRecords) wish = Math.max(size, Math.min(wish, limit / 16 & -Pages.pageSize()));
    ByteBuffer bytes = allocate(wish);
    if (bytes == null && wish > size) bytes = allocate(step < wish ? step : size);
    refused = bytes == null;
    if (bytes == null) return other == null ? null : use(otherStart, other, isForRecords);
    return use(vacant != 0 ? vacant : Windows.makeUpAddress(), bytes, isForRecords);
  }

  @Override
  public synchronized long mapTable(long size) {
    try {
      ByteBuffer bytes = ByteBuffer.allocateDirect(Math.toIntExact(size)).order(LITTLE_ENDIAN);
      long start = Windows.makeUpAddress();
      tables.add(start);
      Windows.show(start, bytes);
      return start;
    } catch (OutOfMemoryError e) {
      refused = true;
      return 0;
    }
  }

  private static @Nullable ByteBuffer allocate(long size) {
    try {
      return Pages.padded((int) size);
    } catch (OutOfMemoryError refused) {
      return null;
    }
  }

  private Mapping use(long start, ByteBuffer padded, boolean isForRecords) {
    ByteBuffer bytes = Pages.alignedPart(padded);
    buffers.put(
        start, new Buffer(new WeakReference<>(padded), bytes.capacity(), isForRecords, true));
    Windows.show(start, bytes);
    return new Mapping(start, bytes.capacity());
  }

  @Override
  public synchronized boolean wasRefused() {
    return refused;
  }

  @Override
  public synchronized boolean release(long start, long size) {
    Buffer buffer = buffers.get(start);
    if (buffer == null || buffer.size != size) return false;
    buffers.put(start, new Buffer(buffer.bytes, size, buffer.isForRecords, false));
    Windows.hide(start);
    return true;
  }

  @Override
  public ByteBuffer view(long address, int length) {
    long start = address & (-2L * Windows.STEP);
    return Windows.at(start).slice((int) (address - start), length).order(LITTLE_ENDIAN);
  }
}
