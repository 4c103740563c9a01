// C++'s new and delete, by their linker names, so that the library needs no C++ runtime.
//
// As the standard asks, the array and sized forms go through the plain ones, which a
// program may have replaced. A request that fails is handed to the program's own C++ runtime, which
// tries malloc again, calls the new-handler and throws. The nothrow forms must catch, and so are
// left to that runtime, whose versions call these.

#define _GNU_SOURCE
#include <dlfcn.h>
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

// The runtime may have come with a library that was opened privately, as Python's modules are.
static void *find_in_runtime(const char *name) {
  static const char *const runtimes[] = {"libstdc++.so.6", "libc++.so.1"};
  void *found = dlsym(RTLD_NEXT, name);
  for (size_t index = 0; !found && index < sizeof runtimes / sizeof *runtimes; index++) {
    void *runtime = dlopen(runtimes[index], RTLD_LAZY | RTLD_NOLOAD);
    if (runtime) found = dlsym(runtime, name);
  }
  return found;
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

// NOLINTEND(misc-unused-parameters)
