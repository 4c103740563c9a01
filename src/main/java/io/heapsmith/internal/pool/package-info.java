/**
 * Many heaps for many threads: what stands behind {@code Allocator}. docs/allocator-design.md has
 * the picture. Bytes flow one way, and no part calls one above it:
 *
 * <pre>
 * Pool, its Watchers, Store    one allocator: its place in the tree, and which front serves a call
 * Front                        a Cache before Slabs, Heaps and Large blocks, under a BiasedLock
 * Arenas, Spans                runs of pages, charged to a Budget and given back by Decay
 * AddressSpace                 the system's pages
 * </pre>
 */
@NullMarked
package io.heapsmith.internal.pool;

import org.jspecify.annotations.NullMarked;
