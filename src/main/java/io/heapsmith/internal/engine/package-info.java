/** What a heap asks of a backend. Not public API. */
@NullMarked
package io.heapsmith.internal.engine;

import org.jspecify.annotations.NullMarked;
