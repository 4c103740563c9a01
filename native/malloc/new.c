// C++'s new and delete, by their linker names, so that the library needs no C++ runtime.
//
// As the standard asks, the array and sized forms go through the plain ones, which a
// program may have replaced. A request that fails is handed to the program's own C++ runtime, which
// tries malloc again, calls the new-handler and throws. The nothrow forms must catch, and so go
// to that runtime, whose versions call these. Every form is here, or else another allocator that
// the program is linked to would serve it.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "heapsmith.h"
#include "report.h"

#define NAMED(name) __asm__(name) HEAPSMITH_API

void *new_plain(size_t size) NAMED("_Znwm");
void *new_array(size_t size) NAMED("_Znam");
void *new_aligned(size_t size, size_t alignment) NAMED("_ZnwmSt11align_val_t");
void *new_aligned_array(size_t size, size_t alignment) NAMED("_ZnamSt11align_val_t");
void delete_plain(void *block) NAMED("_ZdlPv");
void delete_array(void *block) NAMED("_ZdaPv");
void delete_aligned(void *block, size_t alignment) NAMED("_ZdlPvSt11align_val_t");
void delete_aligned_array(void *block, size_t alignment) NAMED("_ZdaPvSt11align_val_t");
void delete_sized(void *block, size_t size) NAMED("_ZdlPvm");
void delete_sized_array(void *block, size_t size) NAMED("_ZdaPvm");
void delete_sized_aligned(void *block, size_t size, size_t alignment)
    NAMED("_ZdlPvmSt11align_val_t");
void delete_sized_aligned_array(void *block, size_t size, size_t alignment)
    NAMED("_ZdaPvmSt11align_val_t");
void *try_plain(size_t size, const void *tag) NAMED("_ZnwmRKSt9nothrow_t");
void *try_array(size_t size, const void *tag) NAMED("_ZnamRKSt9nothrow_t");
void *try_aligned(size_t size, size_t alignment, const void *tag)
    NAMED("_ZnwmSt11align_val_tRKSt9nothrow_t");
void *try_aligned_array(size_t size, size_t alignment, const void *tag)
    NAMED("_ZnamSt11align_val_tRKSt9nothrow_t");
void delete_tried(void *block, const void *tag) NAMED("_ZdlPvRKSt9nothrow_t");
void delete_tried_array(void *block, const void *tag) NAMED("_ZdaPvRKSt9nothrow_t");
void delete_tried_aligned(void *block, size_t alignment, const void *tag)
    NAMED("_ZdlPvSt11align_val_tRKSt9nothrow_t");
void delete_tried_aligned_array(void *block, size_t alignment, const void *tag)
    NAMED("_ZdaPvSt11align_val_tRKSt9nothrow_t");

// By name first: what is next in line may be another allocator, and the runtime may have come with
// a library that was opened privately, as Python's modules are.
static void *find_in_runtime(const char *name) {
  static const char *const runtimes[] = {"libstdc++.so.6", "libc++.so.1"};
  void *found = NULL;
  for (size_t index = 0; !found && index < sizeof runtimes / sizeof *runtimes; index++) {
    void *runtime = dlopen(runtimes[index], RTLD_LAZY | RTLD_NOLOAD);
    if (runtime) found = dlsym(runtime, name);
  }
  return found ? found : dlsym(RTLD_NEXT, name);
}

__attribute__((cold, noinline)) static void *ask_runtime(const char *name, size_t size,
                                                         size_t alignment) {
  union {
    void *symbol;
    void *(*plain)(size_t);
    void *(*aligned)(size_t, size_t);
  } runtime = {find_in_runtime(name)};
  if (!runtime.symbol) {
    report_line("new(%zu): out of memory, and no C++ runtime was found to throw bad_alloc", size);
    abort();
  }
  return alignment == 0 ? runtime.plain(size) : runtime.aligned(size, alignment);
}

void *new_plain(size_t size) {
  void *block = malloc(size);
  return block ? block : ask_runtime("_Znwm", size, 0);
}

void *new_aligned(size_t size, size_t alignment) {
  void *block = aligned_alloc(alignment, size);
  return block ? block : ask_runtime("_ZnwmSt11align_val_t", size, alignment);
}

void *new_array(size_t size) { return new_plain(size); }

void *new_aligned_array(size_t size, size_t alignment) { return new_aligned(size, alignment); }

// With no runtime there is no new-handler to call, and nothing to catch.
static void *try_in_runtime(void *_Atomic *known, const char *name, size_t size, size_t alignment,
                            const void *tag) {
  union {
    void *symbol;
    void *(*plain)(size_t, const void *);
    void *(*aligned)(size_t, size_t, const void *);
  } runtime = {atomic_load(known)};
  if (!runtime.symbol) {
    runtime.symbol = find_in_runtime(name);
    atomic_store(known, runtime.symbol);
  }
  if (!runtime.symbol) return alignment == 0 ? malloc(size) : aligned_alloc(alignment, size);
  return alignment == 0 ? runtime.plain(size, tag) : runtime.aligned(size, alignment, tag);
}

void *try_plain(size_t size, const void *tag) {
  static void *_Atomic known;
  return try_in_runtime(&known, "_ZnwmRKSt9nothrow_t", size, 0, tag);
}

void *try_array(size_t size, const void *tag) {
  static void *_Atomic known;
  return try_in_runtime(&known, "_ZnamRKSt9nothrow_t", size, 0, tag);
}

void *try_aligned(size_t size, size_t alignment, const void *tag) {
  static void *_Atomic known;
  return try_in_runtime(&known, "_ZnwmSt11align_val_tRKSt9nothrow_t", size, alignment, tag);
}

void *try_aligned_array(size_t size, size_t alignment, const void *tag) {
  static void *_Atomic known;
  return try_in_runtime(&known, "_ZnamSt11align_val_tRKSt9nothrow_t", size, alignment, tag);
}

// NOLINTBEGIN(misc-unused-parameters)
#pragma GCC diagnostic ignored "-Wunused-parameter"

void delete_plain(void *block) { free(block); }

void delete_array(void *block) { delete_plain(block); }

void delete_sized(void *block, size_t size) { delete_plain(block); }

void delete_sized_array(void *block, size_t size) { delete_array(block); }

void delete_aligned(void *block, size_t alignment) { free(block); }

void delete_aligned_array(void *block, size_t alignment) { delete_aligned(block, alignment); }

void delete_sized_aligned(void *block, size_t size, size_t alignment) {
  delete_aligned(block, alignment);
}

void delete_sized_aligned_array(void *block, size_t size, size_t alignment) {
  delete_aligned_array(block, alignment);
}

void delete_tried(void *block, const void *tag) { delete_plain(block); }

void delete_tried_array(void *block, const void *tag) { delete_array(block); }

void delete_tried_aligned(void *block, size_t alignment, const void *tag) {
  delete_aligned(block, alignment);
}

void delete_tried_aligned_array(void *block, size_t alignment, const void *tag) {
  delete_aligned_array(block, alignment);
}

// NOLINTEND(misc-unused-parameters)
