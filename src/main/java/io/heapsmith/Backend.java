package io.heapsmith;

import io.heapsmith.internal.binding.Engines;

/** Which code runs an algorithm. All of them leave the same bytes. */
public enum Backend {
  /** The C library, through JNA. The default wherever the library loads. */
  JNA,
  /** The pure-Java twin, which needs no native code. */
  JAVA,
  /** The C library, through JNI: a cheaper crossing than JNA's. */
  JNI,
  /** The C library, through {@code java.lang.foreign}: the cheapest crossing. Needs Java 22. */
  FFM;

  /** {@return whether this backend works on this platform and this Java} */
  public boolean isAvailable() {
    return Engines.problemWith(this) == null;
  }
}
