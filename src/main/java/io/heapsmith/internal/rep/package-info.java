/** Writes malloc-lab traces. The library records through it, so it needs the JDK alone. */
@NullMarked
package io.heapsmith.internal.rep;

import org.jspecify.annotations.NullMarked;
