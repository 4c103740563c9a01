package io.heapsmith.internal.pool;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;

/** A root allocator's settings. With a delay of 0, memory goes back only when it is asked to. */
public record Settings(Algorithm algorithm, Backend backend, long limit, long delayNanos) {}
