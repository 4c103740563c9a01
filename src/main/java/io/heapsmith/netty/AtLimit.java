package io.heapsmith.netty;

import io.heapsmith.AllocationFailedException;

/** What a refusal looks like to Netty. */
enum AtLimit {
  /** As with Netty's own allocators. A channel that meets it while reading closes. */
  OUT_OF_MEMORY_ERROR,
  ALLOCATION_FAILED_EXCEPTION;

  /** Throws the error, or returns the exception for the caller to throw. */
  RuntimeException raise(AllocationFailedException refusal) {
    if (this == ALLOCATION_FAILED_EXCEPTION) return refusal;
    OutOfMemoryError error = new OutOfMemoryError(refusal.getMessage());
    error.initCause(refusal);
    throw error;
  }
}
