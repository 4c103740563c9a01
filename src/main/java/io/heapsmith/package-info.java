/** Off-heap memory. Start at {@link io.heapsmith.Heap}. */
@NullMarked
package io.heapsmith;

import org.jspecify.annotations.NullMarked;
