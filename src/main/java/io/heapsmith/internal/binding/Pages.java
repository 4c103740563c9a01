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
  private static final Cleaner CLEANER = Cleaner.create();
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
    if (CApi.problem() != null) {
      ByteBuffer padded = ByteBuffer.allocateDirect(size + ALIGNMENT - 1);
      return new Pages(
          padded.slice(-padded.alignmentOffset(0, ALIGNMENT) & (ALIGNMENT - 1), size), 0, false);
    }
    Binding.acquire();
    long address = CApi.heapsmith_pages_map(size);
    if (address == 0) {
      Binding.release();
      throw new OutOfMemoryError("the system refused to map " + size + " bytes");
    }
    ByteBuffer bytes = new Pointer(address).getByteBuffer(0, size);
    CLEANER.register(
        bytes,
        () -> {
          CApi.heapsmith_pages_unmap(address, size);
          Binding.release();
        });
    return new Pages(bytes, address, true);
  }

  /** The remaining bytes of a caller's buffer, which are never released. */
  public static Pages over(ByteBuffer buffer) {
    ByteBuffer bytes = buffer.slice();
    if (!bytes.isDirect() || CApi.problem() != null) return new Pages(bytes, 0, false);
    Binding.acquire();
    CLEANER.register(bytes, Binding::release);
    return new Pages(bytes, CApi.addressOf(bytes), false);
  }

  private static int readPageSize() {
    if (CApi.problem() != null) return ALIGNMENT;
    Binding.acquire();
    try {
      return (int) CApi.heapsmith_page_size();
    } finally {
      Binding.release();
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

  /** A view of the first bytes. */
  public Pages front(int size) {
    return new Pages(bytes.slice(0, size), address, mapped);
  }

  public boolean isMapped() {
    return mapped;
  }

  /** Gives back the whole pages in a range, if they are mapped. They then read as zeros. */
  public void release(long offset, long length) {
    Objects.checkFromIndexSize(offset, length, bytes.capacity());
    releaseUnchecked(offset, length);
  }

  public void releaseAll() {
    // The mapping itself ends on a page boundary.
    releaseUnchecked(0, bytes.capacity() + pageSize() - 1L);
  }

  private void releaseUnchecked(long offset, long length) {
    try {
      if (mapped) CApi.heapsmith_pages_release(address + offset, length);
    } finally {
      Reference.reachabilityFence(bytes);
    }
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
