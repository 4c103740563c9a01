// The entry points of JniEngine.java. They pass only numbers, so they need nothing from jni.h, and
// the library builds without a JDK's headers. They are registered, not found by name, so that the
// class may be renamed or relocated.

#include "stamped.h"

#define ENTRY(type, name, ...)                                                             \
  static type name(__attribute__((unused)) void *env, __attribute__((unused)) void *owner, \
                   __VA_ARGS__)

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

ENTRY(uint64_t, slab0, void *core) { return heapsmith_internal_slab(core); }

typedef void (*Function)(void);

typedef struct {
  const char *name, *signature;
  Function function;
} Method;

// The JNI specification fixes this function's place in the table that an environment points to.
enum { REGISTER_NATIVES = 215 };
typedef int32_t (*RegisterNatives)(void *env, void *owner, const Method *methods, int32_t count);

HEAPSMITH_API int32_t heapsmith_internal_register(Function **env, void *owner);

int32_t heapsmith_internal_register(Function **env, void *owner) {
  static const Method methods[] = {
      {"allocate0", "(JJ)J", (Function)allocate0},
      {"reallocate0", "(JJJ)J", (Function)reallocate0},
      {"free0", "(JJ)Z", (Function)free0},
      {"usableSize0", "(JJ)J", (Function)usableSize0},
      {"allocateBatch0", "(JJJ)J", (Function)allocateBatch0},
      {"freeBatch0", "(JJJ)J", (Function)freeBatch0},
      {"slab0", "(J)J", (Function)slab0},
  };
  RegisterNatives register_natives = (RegisterNatives)(*env)[REGISTER_NATIVES];
  return register_natives(env, owner, methods, sizeof methods / sizeof *methods);
}
