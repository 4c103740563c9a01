// How the process that takes a journal's steps ends: by its own choice, or by the plug-in's fault.

#ifndef HEAPSMITH_ENDING_H
#define HEAPSMITH_ENDING_H

#include "guarded_region.h"
#include "journal.h"

// From here on, a crash, a hang or an exit leaves its stack in the journal.
void record_endings(Journal *shared, const Region *guarded);

_Noreturn void end(Ending ending, int64_t value);

static inline int64_t offset_in(Region region, const void *address) {
  return (int64_t)((uint64_t)(uintptr_t)address - (uintptr_t)region.start);
}

#endif
