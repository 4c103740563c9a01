/** Checks an allocator of your own from a unit test. */
@NullMarked
package io.heapsmith.testing;

import org.jspecify.annotations.NullMarked;
