/** Sequences of allocator calls, and the files that hold them. Not public API. */
@NullMarked
package io.heapsmith.internal.lab.trace;

import org.jspecify.annotations.NullMarked;
