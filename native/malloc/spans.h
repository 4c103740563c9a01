// Spans: runs of pages, for regions and for large blocks. All threads share them, under one lock.

#ifndef HEAPSMITH_MALLOC_SPANS_H
#define HEAPSMITH_MALLOC_SPANS_H

#include "span_map.h"

// The smallest block that is a span of its own.
enum { LARGE = CELL };

#define LARGEST_BLOCK ((size_t)1 << (ADDRESS_BITS - 1))

typedef struct {
  size_t blocks, live_bytes, idle_bytes;
} SpanTotals;

extern Lock spans_lock;

// Makes whole cells of reserved pages usable, and maps them to `region`, until they are forgotten.
bool spans_commit(uint8_t *start, size_t size, const void *region);
void spans_forget(uint8_t *start, size_t size);

// NULL if the budget or the system refuses.
void *spans_allocate(size_t size, size_t alignment, bool zeroed);

// 0 unless a live large block starts here.
size_t spans_usable_size(const void *block);

// These abort unless a live large block starts at `block`. Resizing copies nothing, and returns
// NULL if it cannot be done so.
void spans_free(void *block);
void *spans_resize(void *block, size_t size);
_Noreturn void spans_reject(const char *call, const void *address);

// These give back the pages of freed blocks, and return their bytes.
size_t spans_release_old(Millis now);
size_t spans_release(size_t wanted);

SpanTotals spans_totals(void);

#endif
