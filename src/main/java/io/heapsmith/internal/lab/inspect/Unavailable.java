package io.heapsmith.internal.lab.inspect;

/** One source of figures cannot be used. The message says why, and the others carry on. */
final class Unavailable extends Exception {
  private static final long serialVersionUID = 1;

  Unavailable(String why) {
    super(why);
  }

  Unavailable(String why, Throwable cause) {
    super(why, cause);
  }
}
