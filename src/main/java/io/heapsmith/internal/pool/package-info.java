/**
 * The Java face of the slab core. Each class uses only those after it:
 *
 * <pre>
 * Pool                      one allocator: its children, and what to try before refusing
 * Guards, Origins, ...      watchers, only when asked for
 * Store, Shortcut, Seats    the rare calls, the common ones, and each thread's cache
 * Tree, Janitor, Caches     what a root and its children share; giving back by age
 * Cache, Gate, Shelves      bins of slots, with no lock; batches between caches
 * Supply, Paging, Regions   the core under one lock, and its pages
 * Budget, Tenant, State     counts, lanes and bits
 * </pre>
 */
@NullMarked
package io.heapsmith.internal.pool;

import org.jspecify.annotations.NullMarked;
