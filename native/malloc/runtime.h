// Finds a function in one of the process's C++ runtimes. There may be several: a library that was
// opened privately brings its own, and one built with -static-libstdc++ is its own.
//
// It reads the symbol tables itself. dlsym() would wait for a dlopen() in another thread, whose
// initialisers may be waiting for this one, and it would erase a pending dlerror().

#ifndef HEAPSMITH_MALLOC_RUNTIME_H
#define HEAPSMITH_MALLOC_RUNTIME_H

typedef void (*Function)(void);

// Prefers the object whose code is at `caller`, and then one that it is linked to. NULL if no
// runtime has the name.
Function runtime_find(const char *name, const void *caller);

#endif
