/** JMH benchmarks of Heapsmith beside the JVM's other off-heap allocators. */
@NullMarked
package io.heapsmith.benchmarks;

import org.jspecify.annotations.NullMarked;
