// The C library's interface, with glibc's behaviour at the edges.

#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

#include "quick.h"

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

// Out of line, so that realloc(NULL, size), which some programs use for malloc, needs no frame.
NEVER_INLINE void *reallocate(void *block, size_t size) { return front_reallocate(block, size); }

static bool is_power_of_two(size_t value) { return value != 0 && (value & (value - 1)) == 0; }

static void *refused(int error) {
  errno = error;
  return NULL;
}

// An alignment that is no power of two is rounded up to one.
static void *allocate_aligned(size_t alignment, size_t size) {
  if (alignment <= GRANULE) return front_allocate(size);
  if (alignment > SIZE_MAX / 2 + 1) return refused(EINVAL);
  return calls_allocate(size, (size_t)2 << (63 - __builtin_clzl(alignment - 1)));
}

HEAPSMITH_API void *malloc(size_t size) { return front_allocate(size); }

HEAPSMITH_API void free(void *block) { front_free(block); }

HEAPSMITH_API void *calloc(size_t count, size_t size) {
  size_t total = 0;
  if (__builtin_mul_overflow(count, size, &total)) return refused(ENOMEM);
  return front_allocate_zeroed(total);
}

HEAPSMITH_API void *realloc(void *block, size_t size) {
  return block ? reallocate(block, size) : front_allocate(size);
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
  return block ? calls_usable_size("malloc_usable_size", block) : 0;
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
