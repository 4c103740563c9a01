// The allocator that a runner replays on, and the trace that it replays.

#ifndef HEAPSMITH_SUBJECT_H
#define HEAPSMITH_SUBJECT_H

#include <stdlib.h>
#include <string.h>

#include "channel.h"
#include "heapsmith.h"
#include "plugin_library.h"

typedef enum { ALLOCATE, REALLOCATE, FREE } CallKind;

// As TraceFile.java writes them. A negative size is one that nothing can meet.
typedef struct {
  uint32_t slot_and_kind;
  int32_t size;
} Call;

typedef struct {
  uint32_t count, slots, peak_at, unused;
  Call calls[];
} Trace;

// After the calls come the slots, oldest block first: the order in which a pass is cleared away.
static inline const uint32_t *slots_by_age(const Trace *trace) {
  return (const uint32_t *)(trace->calls + trace->count);
}

static inline CallKind kind_of(Call call) { return (CallKind)(call.slot_and_kind & 3); }
static inline uint32_t slot_of(Call call) { return call.slot_and_kind >> 2; }

typedef enum { BUILT_IN, SYSTEM_MALLOC, PLUG_IN, PLUG_IN_WITHOUT_REALLOC } SubjectKind;

typedef struct {
  SubjectKind kind;
  heapsmith_algorithm algorithm;
  size_t region_size;
  heapsmith_heap heap;
  Plugin plugin;
  void *allocator;
  uintptr_t origin;  // a block's address is this plus its name, which is 0 for no block
  uint64_t *blocks;  // by slot
  uint32_t *sizes;   // by slot
} Subject;

// Gives the subject a new, empty heap. Returns false if a plug-in refuses its region.
bool subject_try_start(Subject *subject);

// The same, but a refusal is a fault.
void subject_start(Subject *subject);

static inline uint8_t *address_of(const Subject *subject, uint64_t block) {
  return (uint8_t *)(subject->origin + block);
}

// Loops pass `kind` as a constant, so that each subject gets a loop with no choice in it.
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED uint64_t allocate(Subject *subject, SubjectKind kind, size_t size) {
  if (kind == BUILT_IN) return heapsmith_allocate(&subject->heap, size);
  if (kind == SYSTEM_MALLOC) return (uintptr_t)malloc(size);
  return (uintptr_t)subject->plugin.alloc(subject->allocator, size);
}

SPECIALISED void release(Subject *subject, SubjectKind kind, uint64_t block) {
  if (kind == BUILT_IN) {
    heapsmith_free(&subject->heap, block);
  } else if (kind == SYSTEM_MALLOC) {
    free((void *)block);
  } else if (block != 0) {
    subject->plugin.free(subject->allocator, (void *)block);
  }
}

SPECIALISED uint64_t reallocate(Subject *subject, SubjectKind kind, uint32_t slot, size_t size) {
  uint64_t old = subject->blocks[slot];
  if (kind == BUILT_IN) return heapsmith_reallocate(&subject->heap, old, size);
  if (kind == SYSTEM_MALLOC) return (uintptr_t)realloc((void *)old, size);
  if (old == 0) return allocate(subject, kind, size);
  if (kind == PLUG_IN)
    return (uintptr_t)subject->plugin.realloc(subject->allocator, (void *)old, size);
  uint64_t moved = allocate(subject, kind, size);
  if (moved == 0) return 0;
  memmove((void *)moved, (void *)old, size < subject->sizes[slot] ? size : subject->sizes[slot]);
  release(subject, kind, old);
  return moved;
}

// Makes one call. Returns the block that it gave, or 0 for a free or a refusal.
SPECIALISED uint64_t apply(Subject *subject, SubjectKind kind, Call call) {
  uint32_t slot = slot_of(call);
  if (kind_of(call) == FREE) {
    release(subject, kind, subject->blocks[slot]);
    return subject->blocks[slot] = 0;
  }
  size_t size = (size_t)(int64_t)call.size;
  uint64_t block = kind_of(call) == ALLOCATE ? allocate(subject, kind, size)
                                             : reallocate(subject, kind, slot, size);
  if (block == 0) return 0;
  if (kind == PLUG_IN_WITHOUT_REALLOC) subject->sizes[slot] = (uint32_t)size;
  return subject->blocks[slot] = block;
}

#endif
