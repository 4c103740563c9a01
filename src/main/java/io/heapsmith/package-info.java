/**
 * Off-heap memory. {@link io.heapsmith.Allocator} is thread-safe and grows; {@link
 * io.heapsmith.Heap} is one fixed region.
 */
@NullMarked
package io.heapsmith;

import org.jspecify.annotations.NullMarked;
