// Someone's plug-in, loaded.

#ifndef HEAPSMITH_PLUGIN_LIBRARY_H
#define HEAPSMITH_PLUGIN_LIBRARY_H

#include <dlfcn.h>
#include <string.h>

#include "channel.h"

typedef struct {
  void *(*create)(void *memory, size_t size);
  void *(*alloc)(void *allocator, size_t size);
  void (*free)(void *allocator, void *block);
  void (*destroy)(void *allocator);
  void *(*realloc)(void *allocator, void *block, size_t size);  // may be NULL
} Plugin;

// ISO C has no cast from a data pointer to a function pointer, hence the copy.
static inline void find_function(void *library, const char *name, void *function, bool required) {
  void *address = dlsym(library, name);
  if (!address && required) give_up("a function is missing", name);
  memcpy(function, &address, sizeof address);
}

static inline Plugin load_plugin(const char *path) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) give_up("cannot load it", dlerror());
  Plugin plugin;
  find_function(library, "allocator_create", &plugin.create, true);
  find_function(library, "allocator_alloc", &plugin.alloc, true);
  find_function(library, "allocator_free", &plugin.free, true);
  find_function(library, "allocator_destroy", &plugin.destroy, true);
  find_function(library, "allocator_realloc", &plugin.realloc, false);
  return plugin;
}

#endif
