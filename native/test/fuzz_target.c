// The libFuzzer target, which .ci/fuzz builds. Four bytes choose the heap; the rest are its calls.

#include "exercise.h"

enum { HEADER = 4, ALGORITHMS = HEAPSMITH_SLAB + 1, SIZE_SCALES = 12 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
  if (length < HEADER) return 0;
  size_t extra_bytes = (bytes[2] | (size_t)bytes[3] << 8) >> bytes[1] % SIZE_SCALES;
  exercise((heapsmith_algorithm)(bytes[0] % ALGORITHMS), extra_bytes, bytes + HEADER,
           length - HEADER);
  return 0;
}
