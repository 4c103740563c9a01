// Someone's plug-in, loaded.

#ifndef HEAPSMITH_PLUGIN_LIBRARY_H
#define HEAPSMITH_PLUGIN_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  void *(*create)(void *memory, size_t size);
  void *(*alloc)(void *allocator, size_t size);
  void (*free)(void *allocator, void *block);
  void (*destroy)(void *allocator);
  // These four may be NULL.
  void *(*realloc)(void *allocator, void *block, size_t size);
  void *(*calloc)(void *allocator, size_t count, size_t size);
  bool (*check)(void *allocator);
  size_t (*heap_size)(void);  // the most that mem_sbrk or mem_map has handed out
  size_t alignment;           // what its convention asks of a block of over 8 bytes
  uintptr_t region_start;     // where it is best given its region
  bool has_own_memory;        // its convention gives it no region
  bool is_malloc;             // it has malloc and free, and no way to start anew
  void *library;
  const char *path;
} Plugin;

// Takes the plug-in functions, or else the library's own malloc and free.
// Gives up, naming the cause, unless the file is a plug-in for this machine.
Plugin load_plugin(const char *path);

// Puts the plug-in's global variables back as they were at first.
void reload_plugin(Plugin *plugin);

#endif
