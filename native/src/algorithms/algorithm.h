// What an algorithm provides. Twin: Twin.java.

#ifndef HEAPSMITH_ALGORITHM_H
#define HEAPSMITH_ALGORITHM_H

#include "region.h"

typedef struct {
  heapsmith_visitor visit;
  void *context;
} Visitor;

// NULL, or the text of a broken invariant.
typedef const char *Fault;

typedef struct heapsmith_calls {
  // The three hot calls: the shared ones of rules.h, or a quicker path that ends in them.
  heapsmith_block (*allocate)(Heap *heap, size_t size);
  bool (*free)(Heap *heap, heapsmith_block block);
  heapsmith_block (*reallocate)(Heap *heap, heapsmith_block block, size_t size);

  const char *name;
  uint32_t smallest_region;
  uint32_t region_alignment;

  // Derives the handle's layout from its size, without touching the region.
  void (*lay_out)(Heap *heap);
  void (*format)(Heap *heap);
  // 1 <= size <= the region's size. These three keep the handle's count of used bytes.
  Offset (*take)(Heap *heap, uint32_t size, uint32_t alignment);
  bool (*resize)(Heap *heap, Offset block, uint32_t size);  // a live block, in place
  bool (*release)(Heap *heap, Offset block);                // false unless it is live
  uint32_t (*usable_size)(const Heap *heap, Offset block);  // 0 unless it is live
  void (*empty_caches)(Heap *heap);                         // NULL if there are none
  bool (*walk)(const Heap *heap, Visitor visitor);
  Fault (*check)(const Heap *heap);
} Algorithm;

extern __attribute__((visibility("hidden"))) const Algorithm heapsmith_first_fit_calls,
    heapsmith_next_fit_calls, heapsmith_best_fit_calls, heapsmith_worst_fit_calls,
    heapsmith_compact_calls, heapsmith_mckusick_karels_calls, heapsmith_tlsf_calls,
    heapsmith_hybrid_calls, heapsmith_slab_calls;

heapsmith_status heapsmith_shared_attach(Heap *heap, const Algorithm *algorithm, void *memory,
                                         size_t size);

static inline void report(Visitor visitor, Offset block, uint32_t size, bool used) {
  visitor.visit(visitor.context, (heapsmith_block_info){block, size, used});
}

// Stands for a set of blocks, so that a check can match a list against a walk without memory.
typedef struct {
  uint32_t count, sum;
} Tally;

static inline void tally_add(Tally *tally, Offset block) {
  tally->count++;
  tally->sum += scramble(block);
}

static inline bool tally_equals(Tally a, Tally b) { return a.count == b.count && a.sum == b.sum; }

#endif
