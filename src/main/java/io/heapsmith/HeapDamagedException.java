package io.heapsmith;

import org.jspecify.annotations.Nullable;

/** Memory was written that its writer did not own, such as a freed block or the bytes past one. */
public final class HeapDamagedException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  HeapDamagedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
