// A public name leads to the process's first definition of it, which may be the program's. A name
// that starts with own_ always leads to this library's.

#ifndef HEAPSMITH_MALLOC_OWN_H
#define HEAPSMITH_MALLOC_OWN_H

#include <stddef.h>

#if __has_attribute(copy)
#define SAME_AS(name) __attribute__((alias(#name), copy(name)))
#else
#define SAME_AS(name) __attribute__((alias(#name)))
#endif

__attribute__((visibility("hidden"))) void *own_malloc(size_t size);
__attribute__((visibility("hidden"))) void own_free(void *block);

#endif
