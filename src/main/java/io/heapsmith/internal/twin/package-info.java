/** The algorithms in Java, line for line with {@code native/src/algorithms}. Not public API. */
@NullMarked
package io.heapsmith.internal.twin;

import org.jspecify.annotations.NullMarked;
