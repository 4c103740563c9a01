package io.heapsmith;

/**
 * An {@link Allocator} was closed with blocks still open. Their memory has been released all the
 * same.
 */
public final class LeakException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  private final long blocks;
  private final long bytes;

  LeakException(long blocks, long bytes, String origins) {
    super(
        "leaked "
            + blocks
            + (blocks == 1 ? " block" : " blocks")
            + " of "
            + bytes
            + " bytes in all"
            + origins);
    this.blocks = blocks;
    this.bytes = bytes;
  }

  /** {@return how many blocks were open} */
  public long blocks() {
    return blocks;
  }

  /** {@return their sizes, added up} */
  public long bytes() {
    return bytes;
  }
}
