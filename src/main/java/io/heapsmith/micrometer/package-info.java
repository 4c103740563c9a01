/** An allocator's figures as meters. Needs micrometer-core. */
@NullMarked
package io.heapsmith.micrometer;

import org.jspecify.annotations.NullMarked;
