package io.heapsmith.internal.binding;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * {@code heapsmith.h} through JNA. Direct mapping with primitives is three times as quick as an
 * interface, so pointers are longs and C's {@code bool} is a byte. Call these only between {@link
 * #acquire} and {@link #release}, as every {@link Pages} with an address is.
 */
public final class CApi {
  private static final @Nullable String PROBLEM = Binding.firstLoad(CApi.class);

  private CApi() {}

  /** Why the native library cannot be used; null if it can. */
  public static @Nullable String problem() {
    return PROBLEM;
  }

  /** Keeps the calls bound until {@link #release}. */
  static void acquire() {
    Binding.acquire(CApi.class);
  }

  static void release() {
    Binding.release(CApi.class);
  }

  static long addressOf(ByteBuffer direct) {
    return Pointer.nativeValue(Native.getDirectBufferPointer(direct));
  }

  static native int heapsmith_create(long heap, int algorithm, long memory, long size);

  static native int heapsmith_open(long heap, int algorithm, long memory, long size);

  static native long heapsmith_allocate(long heap, long size);

  static native long heapsmith_allocate_aligned(long heap, long size, long alignment);

  static native long heapsmith_allocate_zeroed(long heap, long count, long size);

  static native long heapsmith_reallocate(long heap, long block, long size);

  static native long heapsmith_reallocate_aligned(long heap, long block, long size, long alignment);

  static native byte heapsmith_free(long heap, long block);

  static native long heapsmith_allocate_batch(long heap, long sizes, long blocks, long count);

  static native long heapsmith_free_batch(long heap, long blocks, long count);

  static native long heapsmith_usable_size(long heap, long block);

  static native void heapsmith_trim(long heap);

  static native long heapsmith_list(long heap, int[] blocks, long capacity);

  static native byte heapsmith_get_stats(long heap, long[] stats);

  static native @Nullable String heapsmith_check(long heap);

  static native long heapsmith_dump(long heap, byte everything, byte[] text, long capacity);

  static native String heapsmith_status_text(int status);

  static native long heapsmith_page_size();

  static native long heapsmith_pages_map(long size);

  static native void heapsmith_pages_unmap(long pages, long size);

  static native byte heapsmith_internal_release(long pages, long size);

  static native long heapsmith_internal_map(long size, long isTable);

  static native byte heapsmith_internal_give_back(long start, long size, long evenLocked);

  static native long heapsmith_internal_slab(long core);

  static native byte heapsmith_internal_is_unlocked(long pages, long size);

  static native byte heapsmith_internal_fence_all_threads();

  static native long heapsmith_pages_resident(long pages, long size);
}
