/**
 * The slab core in Java, line for line with {@code native/src/slab}, which has the layouts. Not
 * public API.
 *
 * <p>A pointer to a record is its address here, as a {@code long}. Page numbers and lengths are
 * unsigned. Nothing in this package allocates on the Java heap.
 */
@NullMarked
package io.heapsmith.internal.slab;

import org.jspecify.annotations.NullMarked;
