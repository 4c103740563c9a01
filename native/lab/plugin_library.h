// Someone's plug-in, loaded.

#ifndef HEAPSMITH_PLUGIN_LIBRARY_H
#define HEAPSMITH_PLUGIN_LIBRARY_H

#include <stddef.h>

typedef struct {
  void *(*create)(void *memory, size_t size);
  void *(*alloc)(void *allocator, size_t size);
  void (*free)(void *allocator, void *block);
  void (*destroy)(void *allocator);
  void *(*realloc)(void *allocator, void *block, size_t size);  // may be NULL
  void *library;
  const char *path;
} Plugin;

// Gives up, naming the cause, unless the file is a plug-in for this machine.
Plugin load_plugin(const char *path);

// Puts the plug-in's global variables back as they were at first.
void reload_plugin(Plugin *plugin);

#endif
