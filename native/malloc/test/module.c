// A library that allocates whenever the loader lets it.

#include "testing.h"

static _Thread_local uint8_t large_enough_to_be_allocated[100000];

__attribute__((constructor)) static void on_load(void) { use_malloc(); }

__attribute__((destructor)) static void on_unload(void) { use_malloc(); }

EXPORTED void *module_touch(void *unused) {
  memset(large_enough_to_be_allocated, 1, sizeof large_enough_to_be_allocated);
  return unused;
}
