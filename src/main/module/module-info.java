/** Fast, bounded off-heap memory. An adapter's library is needed only by whoever uses it. */
module io.heapsmith {
  requires com.sun.jna;
  requires jdk.unsupported;
  requires static io.grpc.netty.shaded;
  requires static io.netty.buffer;
  requires static io.netty.common;
  requires static jdk.jfr;
  requires static micrometer.core;
  requires static org.apache.arrow.memory.core;
  requires static org.jspecify;

  exports io.heapsmith;
  exports io.heapsmith.arrow;
  exports io.heapsmith.foreign;
  exports io.heapsmith.grpc;
  exports io.heapsmith.micrometer;
  exports io.heapsmith.netty;
  exports io.heapsmith.testing;
}
