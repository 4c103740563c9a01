// What makes time pass for the malloc: the program's own calls, or a background thread.

#ifndef HEAPSMITH_MALLOC_UPKEEP_H
#define HEAPSMITH_MALLOC_UPKEEP_H

#include "caches.h"

// Reads the clock, and gives back what is due. Call it with no lock held.
void upkeep_look(void);

// The same, when memory may have been taken.
void upkeep_after_taking(void);

// The same, when a thread has counted its frees down. It also sets the next count.
void upkeep_look_after_frees(void);

// Empties the caches, and gives back every idle page. Returns how many bytes went.
size_t upkeep_trim(void);

#endif
