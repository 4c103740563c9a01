package io.heapsmith.internal.lab.trace;

import java.io.Closeable;
import java.io.InputStream;

/** Compressed input. Data that stops early ends without an error, and closing leaves the source. */
interface Unpacker extends Closeable {
  /** The name of the compression. */
  String format();

  InputStream unpacked();

  /** Known once the input has ended. */
  boolean wasCutShort();

  /** Known once the input has ended. */
  default boolean hasTrailingBytes() {
    return false;
  }
}
