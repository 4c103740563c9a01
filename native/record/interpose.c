// The malloc family, for LD_PRELOAD: each call goes to the next allocator in line, and to the log.
//
// Another thread may be given an address the moment it is free. So that the log never shows two
// blocks at one address, a free is logged before it happens and an allocation after; a realloc,
// being both, holds the log's lock while it runs.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>
#include <string.h>

#include "event_log.h"
#include "interpose.h"

static struct {
  void *(*malloc)(size_t);
  void *(*calloc)(size_t, size_t);
  void *(*realloc)(void *, size_t);
  void (*free)(void *);
  int (*posix_memalign)(void **, size_t, size_t);
  void *(*aligned_alloc)(size_t, size_t);
  void *(*memalign)(size_t, size_t);
  void *(*valloc)(size_t);
  void *(*pvalloc)(size_t);
} next;

static bool started;

_Thread_local uint32_t depth;
_Thread_local const void *last_logged;

// ISO C has no cast from dlsym's result to a pointer to a function.
#define FIND_NEXT(name) memcpy(&next.name, &(void *){dlsym(RTLD_NEXT, #name)}, sizeof next.name)

// Runs at load, or sooner if another library's constructor allocates. Starting a thread
// allocates, so there is only one as yet.
__attribute__((constructor)) static void start(void) {
  if (started) return;
  started = true;
  int32_t callers_errno = errno;
  depth++;
  FIND_NEXT(malloc);
  FIND_NEXT(free);
  FIND_NEXT(calloc);
  FIND_NEXT(realloc);
  FIND_NEXT(posix_memalign);
  FIND_NEXT(aligned_alloc);
  FIND_NEXT(memalign);
  FIND_NEXT(valloc);
  FIND_NEXT(pvalloc);
  find_next_operators();
  Dl_info recorder = {0};
  if (dladdr(&started, &recorder)) log_start(recorder.dli_fname);
  depth--;
  errno = callers_errno;
}

void enter(void) {
  if (!started) start();
  depth++;
}

static void note(Event event) {
  if (depth > 1) return;
  log_lock();
  log_append(event);
  log_unlock();
}

void note_free(void *block) { note((Event){.old = (uintptr_t)block}); }

void *leave_with(void *block, size_t size) {
  last_logged = block;
  if (block) note((Event){.size = size, .result = (uintptr_t)block});
  depth--;
  return block;
}

EXPORT void *malloc(size_t size) {
  enter();
  return leave_with(next.malloc(size), size);
}

EXPORT void *calloc(size_t count, size_t size) {
  enter();
  // Before glibc 2.34 dlsym itself calls calloc, and manages without the block.
  return leave_with(next.calloc ? next.calloc(count, size) : NULL, count * size);
}

EXPORT void free(void *block) {
  if (!block) return;
  enter();
  note_free(block);
  next.free(block);
  depth--;
}

EXPORT void *realloc(void *block, size_t size) {
  enter();
  if (!block || depth > 1) return leave_with(next.realloc(block, size), size);
  log_lock();
  Event event = {.old = (uintptr_t)block, .size = size};
  void *result = next.realloc(block, size);
  event.result = (uintptr_t)result;
  if (result || size == 0) log_append(event);
  log_unlock();
  depth--;
  return result;
}

EXPORT void *reallocarray(void *block, size_t count, size_t size) {
  size_t bytes = 0;
  if (!__builtin_mul_overflow(count, size, &bytes)) return realloc(block, bytes);
  errno = ENOMEM;
  return NULL;
}

EXPORT int posix_memalign(void **result, size_t alignment, size_t size) {
  enter();
  int error = next.posix_memalign(result, alignment, size);
  leave_with(error ? NULL : *result, size);
  return error;
}

EXPORT void *aligned_alloc(size_t alignment, size_t size) {
  enter();
  return leave_with(next.aligned_alloc(alignment, size), size);
}

EXPORT void *memalign(size_t alignment, size_t size) {
  enter();
  return leave_with(next.memalign(alignment, size), size);
}

EXPORT void *valloc(size_t size) {
  enter();
  return leave_with(next.valloc(size), size);
}

EXPORT void *pvalloc(size_t size) {
  enter();
  return leave_with(next.pvalloc(size), size);
}
