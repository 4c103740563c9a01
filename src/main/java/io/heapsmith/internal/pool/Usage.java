package io.heapsmith.internal.pool;

/** What blocks take. Stranded bytes are held, and lie free between live blocks. */
public record Usage(long requested, long blocks, long cached, long stranded) {}
