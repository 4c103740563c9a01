package io.heapsmith.internal.lab.fuzz;

/** Thrown by a check, to become a {@link Finding}. */
final class Violation extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String kind;

  Violation(String kind, String sentence) {
    super(sentence, null, false, false);
    this.kind = kind;
  }

  Finding at(int call) {
    return new Finding(kind, String.valueOf(getMessage()), call);
  }
}
