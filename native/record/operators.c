// C++'s new and delete, by their mangled names. The C++ libraries build them on malloc and free,
// but jemalloc, tcmalloc and mimalloc have their own, which the malloc family would never see.
//
// Each goes to the operator that is next in line. A C program has none, and may yet load C++ code
// with dlopen: that is served from malloc.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "interpose.h"

// NAME, PARAMETERS, ARGUMENTS; for new, then the alignment and whether it throws.
#define EVERY_NEW(X, new)                                                          \
  X(new, (size_t size), (size), 0, true)                                           \
  X(new##RKSt9nothrow_t, (size_t size, void *tag), (size, tag), 0, false)          \
  X(new##St11align_val_t, (size_t size, size_t align), (size, align), align, true) \
  X(new##St11align_val_tRKSt9nothrow_t, (size_t size, size_t align, void *tag),    \
    (size, align, tag), align, false)

#define EVERY_DELETE(X, delete)                                                               \
  X(delete, (void *block), (block))                                                           \
  X(delete##m, (void *block, size_t size), (block, size))                                     \
  X(delete##RKSt9nothrow_t, (void *block, void *tag), (block, tag))                           \
  X(delete##St11align_val_t, (void *block, size_t align), (block, align))                     \
  X(delete##mSt11align_val_t, (void *block, size_t size, size_t align), (block, size, align)) \
  X(delete##St11align_val_tRKSt9nothrow_t, (void *block, size_t align, void *tag),            \
    (block, align, tag))

// Whether the next new belongs to the next malloc. Any other new takes its memory from malloc, at
// once or for a pool, and must not be counted twice.
static bool allocator_serves_new;

static void *base_of(const void *address) {
  Dl_info library = {0};
  return dladdr(address, &library) ? library.dli_fbase : NULL;
}

static void ensure_started(void) {
  enter();
  depth--;
}

static void *from_malloc(size_t size, size_t align) {
  void *block = NULL;
  if (size == 0) size = 1;
  if (align <= sizeof block) return malloc(size);
  return posix_memalign(&block, align, size) == 0 ? block : NULL;
}

// Only C++ can call the new-handler and throw, so a failed new goes to the caller's own library.
static void *operator_of(const void *caller, const char *name) {
  Dl_info library = {0};
  const char *files[] = {dladdr(caller, &library) ? library.dli_fname : "", "libstdc++.so.6"};
  for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
    void *handle = dlopen(files[i], RTLD_LAZY | RTLD_NOLOAD);
    if (!handle) continue;
    void *found = dlsym(handle, name);
    dlclose(handle);
    if (found && base_of(found) != base_of(&allocator_serves_new)) return found;
  }
  return NULL;
}

// The next new may throw, so it is called at the caller's depth. If it used malloc, or another of
// these operators, then its block is in the log already.
static void *after_new(void *block, size_t size) {
  if (!allocator_serves_new || block == last_logged) return block;
  enter();
  return leave_with(block, size);
}

static void before_delete(void *block) {
  if (!allocator_serves_new) return;
  enter();
  if (block) note_free(block);
}

static void after_delete(void) {
  if (allocator_serves_new) depth--;
}

// NOLINTBEGIN(bugprone-macro-parentheses): parameter lists cannot have more
#define DEFINE_NEW(name, parameters, arguments, align, throws) \
  static void *next##name;                                     \
  EXPORT void *name parameters {                               \
    ensure_started();                                          \
    void *next = next##name;                                   \
    if (!next) {                                               \
      void *block = from_malloc(size, align);                  \
      if (block) return block;                                 \
      next = operator_of(__builtin_return_address(0), #name);  \
      if (!next && throws) abort();                            \
      if (!next) return NULL;                                  \
    }                                                          \
    void *(*call)parameters = NULL;                            \
    memcpy(&call, &next, sizeof call);                         \
    last_logged = NULL;                                        \
    return after_new(call arguments, size);                    \
  }

#define DEFINE_DELETE(name, parameters, arguments) \
  static void *next##name;                         \
  EXPORT void name parameters {                    \
    ensure_started();                              \
    if (!next##name) {                             \
      free(block);                                 \
      return;                                      \
    }                                              \
    void(*call) parameters = NULL;                 \
    memcpy(&call, &next##name, sizeof call);       \
    before_delete(block);                          \
    call arguments;                                \
    after_delete();                                \
  }
// NOLINTEND(bugprone-macro-parentheses)

EVERY_NEW(DEFINE_NEW, _Znwm)
EVERY_NEW(DEFINE_NEW, _Znam)
EVERY_DELETE(DEFINE_DELETE, _ZdlPv)
EVERY_DELETE(DEFINE_DELETE, _ZdaPv)

#define FIND_NEXT(name, ...) next##name = dlsym(RTLD_NEXT, #name);

void find_next_operators(void) {
  EVERY_NEW(FIND_NEXT, _Znwm)
  EVERY_NEW(FIND_NEXT, _Znam)
  EVERY_DELETE(FIND_NEXT, _ZdlPv)
  EVERY_DELETE(FIND_NEXT, _ZdaPv)
  allocator_serves_new = next_Znwm && base_of(next_Znwm) == base_of(dlsym(RTLD_NEXT, "malloc"));
  // The program is not to find our failed look-ups there.
  dlerror();
}
