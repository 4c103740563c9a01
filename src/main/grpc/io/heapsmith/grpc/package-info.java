/**
 * Buffers for the copy of Netty inside {@code grpc-netty-shaded}. The build makes the other classes
 * of this package from those of {@code io.heapsmith.netty}.
 */
@NullMarked
package io.heapsmith.grpc;

import org.jspecify.annotations.NullMarked;
