package io.heapsmith.internal.lab.trace;

/** The current line does not parse. That is an error, unless the line was cut short. */
final class MalformedLineException extends Exception {
  private static final long serialVersionUID = 1;

  private final String problem;

  MalformedLineException(String problem) {
    super(problem);
    this.problem = problem;
  }

  String problem() {
    return problem;
  }
}
