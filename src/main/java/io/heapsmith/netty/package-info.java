/** Netty's buffers in an allocator's memory. Needs netty-buffer 4.1 or 4.2. */
@NullMarked
package io.heapsmith.netty;

import org.jspecify.annotations.NullMarked;
