/** Replays traces in child processes, and measures them. Not public API. */
@NullMarked
package io.heapsmith.internal.lab.measure;

import org.jspecify.annotations.NullMarked;
