package io.heapsmith.internal.pool;

/** What blocks take. Stranded bytes are held, and lie free between live blocks. */
public record Usage(long requested, long blocks, long cached, long stranded) {
  static final Usage NONE = new Usage(0, 0, 0, 0);

  Usage plus(Usage other) {
    return new Usage(
        requested + other.requested,
        blocks + other.blocks,
        cached + other.cached,
        stranded + other.stranded);
  }
}
