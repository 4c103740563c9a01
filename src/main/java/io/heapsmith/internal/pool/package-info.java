/**
 * The Java face of the slab core. Each class uses only those after it:
 *
 * <pre>
 * Pool                      one allocator: its children, and what to try before refusing
 * Guards, Origins, ...      watchers, only when asked for
 * Store, Seats              takes each call to a cache, or to the supply
 * Tree, Janitor, Caches     what a root and its children share; giving back by age
 * Cache, Gate, Shelves      the common call, with no lock; batches between caches
 * Supply, Paging, Regions   the core under one lock, and its pages
 * Budget, Tenant, State     counts and bits
 * </pre>
 */
@NullMarked
package io.heapsmith.internal.pool;

import org.jspecify.annotations.NullMarked;
