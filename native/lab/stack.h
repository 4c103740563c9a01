// Where a plug-in was when it went wrong. SourceLines.java turns that into files and lines.

#ifndef HEAPSMITH_STACK_H
#define HEAPSMITH_STACK_H

#include <stddef.h>

// Loads the unwinder, which a signal handler must not do.
void stack_prepare(void);

// Writes an "ADDRESS FILE" line for each frame outside the runner, innermost first. `context` is a
// signal handler's third argument, or NULL for the caller's own stack.
void stack_describe(const void *context, char *text, size_t capacity);

#endif
