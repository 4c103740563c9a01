/** Arrow's buffers in an allocator's memory. Needs arrow-memory-core. */
@NullMarked
package io.heapsmith.arrow;

import org.jspecify.annotations.NullMarked;
