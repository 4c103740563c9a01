#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>

static _Alignas(16) uint8_t memory[1 << 16];

int main(int argc, char **argv) {
  void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library) {
    puts(argc == 2 ? dlerror() : "usage: open_plugin ./PLUGIN.so");
    return 1;
  }

  void *(*create)(void *, size_t) = NULL;
  void *(*alloc)(void *, size_t) = NULL;
  void (*release)(void *, void *) = NULL;
  void (*destroy)(void *) = NULL;
  *(void **)&create = dlsym(library, "allocator_create");
  *(void **)&alloc = dlsym(library, "allocator_alloc");
  *(void **)&release = dlsym(library, "allocator_free");
  *(void **)&destroy = dlsym(library, "allocator_destroy");
  if (!create || !alloc || !release || !destroy) return 1;

  void *allocator = create(memory, sizeof memory);
  char *text = allocator ? alloc(allocator, 100) : NULL;
  if (!text) return 1;
  snprintf(text, 100, "hello, plug-in");
  puts(text);
  release(allocator, text);
  destroy(allocator);
  return dlclose(library);
}
