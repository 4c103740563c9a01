package io.heapsmith;

/** Which code runs an algorithm. All of them leave the same bytes. */
public enum Backend {
  /** The C library, through JNA. The default wherever the library loads. */
  JNA,
  /** The pure-Java twin, which needs no native code. */
  JAVA;

  /** {@return whether this backend works on this platform and this Java} */
  public boolean isAvailable() {
    return Engines.problemWith(this) == null;
  }
}
