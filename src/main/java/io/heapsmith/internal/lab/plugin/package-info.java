/**
 * Turns someone's allocator, as source or a library, into one that the runner can load. Not public
 * API.
 */
@NullMarked
package io.heapsmith.internal.lab.plugin;

import org.jspecify.annotations.NullMarked;
