/** Loads the native library and calls it. Not public API. */
@NullMarked
package io.heapsmith.internal.binding;

import org.jspecify.annotations.NullMarked;
