// The entry points of JniEngine.java. They pass only numbers, so they need nothing from jni.h, and
// the library builds without a JDK's headers.

#include "heapsmith.h"

#define ENTRY(type, name, ...)                                            \
  HEAPSMITH_API type Java_io_heapsmith_internal_binding_JniEngine_##name( \
      __attribute__((unused)) void *env, __attribute__((unused)) void *owner, __VA_ARGS__)

ENTRY(uint64_t, allocate0, heapsmith_heap *heap, uint64_t size) {
  return heapsmith_allocate(heap, size);
}

ENTRY(uint64_t, reallocate0, heapsmith_heap *heap, uint64_t block, uint64_t size) {
  return heapsmith_reallocate(heap, block, size);
}

ENTRY(uint8_t, free0, heapsmith_heap *heap, uint64_t block) { return heapsmith_free(heap, block); }

ENTRY(uint64_t, usableSize0, heapsmith_heap *heap, uint64_t block) {
  return heapsmith_usable_size(heap, block);
}

ENTRY(uint64_t, allocateBatch0, heapsmith_heap *heap, uint64_t *batch, uint64_t count) {
  return heapsmith_allocate_batch(heap, batch, batch, count);
}

ENTRY(uint64_t, freeBatch0, heapsmith_heap *heap, const uint64_t *batch, uint64_t count) {
  return heapsmith_free_batch(heap, batch, count);
}
