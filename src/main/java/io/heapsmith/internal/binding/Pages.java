package io.heapsmith.internal.binding;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.sun.jna.Pointer;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * The memory of one region. A mapping is unmapped only when its buffer and every view of it are
 * unreachable, so no Java code can touch unmapped memory; {@link #release} frees the pages sooner.
 */
public final class Pages {
  static final Cleaner CLEANER = Cleaner.create();
  private static final int ALIGNMENT = 4096;
  private static final int PAGE_SIZE = readPageSize();

  private final ByteBuffer bytes;
  private final long address;
  private final boolean mapped;

  private Pages(ByteBuffer bytes, long address, boolean mapped) {
    this.bytes = bytes.order(LITTLE_ENDIAN);
    this.address = address;
    this.mapped = mapped;
  }

  /**
   * Returns zeroed memory at a multiple of 4096: mapped, or without the native library a direct
   * buffer.
   *
   * @throws OutOfMemoryError if the system refuses
   */
  public static Pages map(int size) {
    if (CApi.problem() != null) return new Pages(alignedPart(padded(size)), 0, false);
    CApi.acquire();
    long address = CApi.heapsmith_pages_map(size);
    if (address == 0) {
      CApi.release();
      throw new OutOfMemoryError("the system refused to map " + size + " bytes");
    }
    ByteBuffer bytes = new Pointer(address).getByteBuffer(0, size);
    CLEANER.register(
        bytes,
        () -> {
          CApi.heapsmith_pages_unmap(address, size);
          CApi.release();
        });
    return new Pages(bytes, address, true);
  }

  /** A direct buffer whose {@link #alignedPart} has the size. */
  static ByteBuffer padded(int size) {
    return ByteBuffer.allocateDirect(size + ALIGNMENT - 1);
  }

  static ByteBuffer alignedPart(ByteBuffer padded) {
    int lead = -padded.alignmentOffset(0, ALIGNMENT) & (ALIGNMENT - 1);
    return padded.slice(lead, padded.capacity() - (ALIGNMENT - 1)).order(LITTLE_ENDIAN);
  }

  /** The remaining bytes of a caller's buffer, which are never released. */
  public static Pages over(ByteBuffer buffer) {
    ByteBuffer bytes = buffer.slice();
    if (!bytes.isDirect() || CApi.problem() != null) return new Pages(bytes, 0, false);
    CApi.acquire();
    CLEANER.register(bytes, CApi::release);
    return new Pages(bytes, CApi.addressOf(bytes), false);
  }

  private static int readPageSize() {
    if (CApi.problem() != null) return ALIGNMENT;
    CApi.acquire();
    try {
      return (int) CApi.heapsmith_page_size();
    } finally {
      CApi.release();
    }
  }

  public static int pageSize() {
    return PAGE_SIZE;
  }

  /** Little-endian, and shared: use only its absolute calls. */
  public ByteBuffer bytes() {
    return bytes;
  }

  /** Returns 0 if there is none to be had. */
  public long address() {
    return address;
  }

  public boolean isMapped() {
    return mapped;
  }

  /** Gives back whole pages, if they are mapped and the system will take them. */
  public void release(long offset, long length) {
    Objects.checkFromIndexSize(offset, length, bytes.capacity());
    try {
      if (mapped) CApi.heapsmith_internal_release(address + offset, length);
    } finally {
      Reference.reachabilityFence(bytes);
    }
  }

  public void releaseAll() {
    // The system rounds the length up to a page, where the mapping itself ends.
    release(0, bytes.capacity());
  }

  /** How many bytes are in memory now. */
  public long resident() {
    try {
      return mapped ? CApi.heapsmith_pages_resident(address, bytes.capacity()) : bytes.capacity();
    } finally {
      Reference.reachabilityFence(bytes);
    }
  }
}
