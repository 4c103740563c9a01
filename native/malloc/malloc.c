// The C library's interface, with glibc's behaviour at the edges.

#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

#include "calls.h"
#include "heapsmith.h"
#include "own.h"

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

// From this size, calloc takes a run, of which it clears only the pages that were used before.
enum { ZEROED_IN_RUN = 32 << 10 };

static bool is_power_of_two(size_t value) { return value != 0 && (value & (value - 1)) == 0; }

static void *refused(int error) {
  errno = error;
  return NULL;
}

// An alignment that is no power of two is rounded up to one.
static void *allocate_aligned(size_t alignment, size_t size) {
  if (alignment <= SMALLEST_SLOT) return allocate(size);
  if (alignment > SIZE_MAX / 2 + 1) return refused(EINVAL);
  alignment = (size_t)2 << (63 - __builtin_clzl(alignment - 1));
  if (alignment > PAGE || size > LARGEST_SLOT) return allocate_large(size, alignment, false);
  return allocate(slot_size(aligned_class_of((uint32_t)size, (uint32_t)alignment)));
}

HEAPSMITH_API void *malloc(size_t size) { return allocate(size); }

HEAPSMITH_API void free(void *block) { release("free", block); }

HEAPSMITH_API void *calloc(size_t count, size_t size) {
  size_t total = 0;
  if (__builtin_mul_overflow(count, size, &total)) return refused(ENOMEM);
  if (total >= ZEROED_IN_RUN) return allocate_large(total, 1, true);
  void *block = allocate(total);
  return block ? memset(block, 0, total) : NULL;
}

HEAPSMITH_API void *realloc(void *block, size_t size) {
  return block ? reallocate(block, size) : allocate(size);
}

HEAPSMITH_API void *reallocarray(void *block, size_t count, size_t size) {
  size_t total = 0;
  return __builtin_mul_overflow(count, size, &total) ? refused(ENOMEM) : realloc(block, total);
}

HEAPSMITH_API void *memalign(size_t alignment, size_t size) {
  return allocate_aligned(alignment, size);
}

HEAPSMITH_API void *aligned_alloc(size_t alignment, size_t size) {
  return is_power_of_two(alignment) ? allocate_aligned(alignment, size) : refused(EINVAL);
}

HEAPSMITH_API int posix_memalign(void **result, size_t alignment, size_t size) {
  if (!is_power_of_two(alignment) || alignment < sizeof(void *)) return EINVAL;
  void *block = allocate_aligned(alignment, size);
  if (!block) return ENOMEM;
  *result = block;
  return 0;
}

HEAPSMITH_API void *valloc(size_t size) { return allocate_aligned(pages_size(), size); }

HEAPSMITH_API void *pvalloc(size_t size) {
  if (size > LARGEST_BLOCK) return refused(ENOMEM);
  return allocate_aligned(pages_size(), align_up(size, pages_size()));
}

HEAPSMITH_API size_t malloc_usable_size(void *block) {
  return block ? usable_size("malloc_usable_size", block) : 0;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// For programs older than C89, and for those of C23.

HEAPSMITH_API void cfree(void *block) { free(block); }

HEAPSMITH_API void free_sized(void *block, size_t size) {
  (void)size;
  free(block);
}

HEAPSMITH_API void free_aligned_sized(void *block, size_t alignment, size_t size) {
  (void)alignment;
  free_sized(block, size);
}

// glibc's other names for these, by which some programs reach past their own wrappers.

#ifndef __SANITIZE_THREAD__  // that build has other names for all of them

HEAPSMITH_API void *__libc_malloc(size_t size) SAME_AS(malloc);
HEAPSMITH_API void __libc_free(void *block) SAME_AS(free);
HEAPSMITH_API void *__libc_calloc(size_t count, size_t size) SAME_AS(calloc);
HEAPSMITH_API void *__libc_realloc(void *block, size_t size) SAME_AS(realloc);
HEAPSMITH_API void *__libc_memalign(size_t alignment, size_t size) SAME_AS(memalign);
HEAPSMITH_API void *__libc_valloc(size_t size) SAME_AS(valloc);
HEAPSMITH_API void *__libc_pvalloc(size_t size) SAME_AS(pvalloc);

void *own_malloc(size_t size) SAME_AS(malloc);
void own_free(void *block) SAME_AS(free);

#endif
