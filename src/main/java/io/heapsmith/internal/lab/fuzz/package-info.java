/** Seeded sequences of calls, and the checks that they drive. Not public API. */
@NullMarked
package io.heapsmith.internal.lab.fuzz;

import org.jspecify.annotations.NullMarked;
