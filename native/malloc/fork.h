// Keeps the malloc whole across fork.

#ifndef HEAPSMITH_MALLOC_FORK_H
#define HEAPSMITH_MALLOC_FORK_H

// Harmless to repeat.
void fork_register_handlers(void);

#endif
