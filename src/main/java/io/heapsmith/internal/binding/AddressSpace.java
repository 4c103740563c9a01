package io.heapsmith.internal.binding;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Where an allocator's pages come from. Every address that it has given out stays safe to touch for
 * as long as it, or one of its views, is reachable. Any thread may call it.
 */
public interface AddressSpace {
  /** A run of whole pages. */
  record Mapping(long start, long size) {}

  /**
   * Whether addresses are real, and pages cost nothing until used and go back one by one. If not, a
   * mapping is in memory from the start, and can only go back whole.
   */
  boolean isPaged();

  long largestMapping();

  /** Returns at least {@code size} bytes, or null if the system refuses. */
  @Nullable Mapping map(long size);

  /** Whether the system refused the last mapping. */
  boolean wasRefused();

  /** Whether {@link #release} can be expected to work. */
  boolean canRelease(long start, long size);

  /** Gives whole pages back. Returns false if they may be in memory still, with their bytes. */
  boolean release(long start, long size);

  /** A little-endian buffer that keeps its memory safe to touch. */
  ByteBuffer view(long address, int length);
}
