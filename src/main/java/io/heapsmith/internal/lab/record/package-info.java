/** Runs a program with the recorder preloaded, and turns what it logs into traces. */
@NullMarked
package io.heapsmith.internal.lab.record;

import org.jspecify.annotations.NullMarked;
