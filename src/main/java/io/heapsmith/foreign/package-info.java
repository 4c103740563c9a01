/** Arenas and segments in an allocator's memory. Needs Java 22. */
@NullMarked
package io.heapsmith.foreign;

import org.jspecify.annotations.NullMarked;
