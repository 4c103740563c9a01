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
   * mapping is in memory from the start, may hold anything, and can only go back whole.
   */
  boolean isPaged();

  long largestMapping();

  /**
   * Returns at least {@code least} bytes, and about {@code wish} if it can; or null.
   *
   * @param spared how much of the limit it should leave for other mappings, if it can
   */
  @Nullable Mapping map(long least, long wish, long spared, boolean isForRecords);

  /** Returns the address of zeros that lie outside the limit, or 0 if the system refuses. */
  long mapTable(long size);

  /** Whether the system refused the last mapping. */
  boolean wasRefused();

  /** Gives pages back. Returns false if they may be in memory still, with their bytes. */
  boolean release(long start, long size);

  /** A little-endian buffer that keeps its memory safe to touch. */
  ByteBuffer view(long address, int length);
}
