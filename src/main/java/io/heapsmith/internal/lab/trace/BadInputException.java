package io.heapsmith.internal.lab.trace;

/** Something that the user gave cannot be used. The message is one line that names the cause. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public BadInputException(String message) {
    super(message);
  }

  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }
}
