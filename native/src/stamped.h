// The one entry to the slab core for Allocator. Only the library in the jar has it.

#ifndef HEAPSMITH_STAMPED_H
#define HEAPSMITH_STAMPED_H

#include "heapsmith.h"

// The requests, with their arguments. stamped.c has a function of the same name for each.
enum {
  TAKE_BATCH,      // class, most, allowance in bytes
  RETURN_BATCH,    // class, count
  LEND_LARGE,      // length, state, will grow
  END_LARGE,       // first page, has left
  CHANGE_LARGE,    // first page, length
  END_CLASS,       // class
  START_LEAVING,   // most
  FINISH_LEAVING,  // first page, have left
  ADD_REGION,      // first page, length, kind
  REMOVE_REGION,   // first page
};

// The request and its arguments are in the core: JNA takes about 15 ns to pass each one.
HEAPSMITH_API uint64_t heapsmith_internal_slab(void *space);

#endif
