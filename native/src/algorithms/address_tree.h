// Free blocks in a priority search tree. Twin: AddressTree.java.
//
//   INDEX:  | root |        a node:  | left | right |
//
// Each level halves the addresses: the next bit of a block's offset sends it left or right. Each
// node is the largest block of its subtree (the lowest on a tie), so one look at a node says
// whether anything below it fits. The depth is at most log2(region / 16), with no balancing.

#ifndef HEAPSMITH_ADDRESS_TREE_H
#define HEAPSMITH_ADDRESS_TREE_H

#include "tags.h"

enum { ROOT = INDEX, LEFT = 0, RIGHT = WORD };

static inline uint32_t top_bit(const Heap *heap) {
  return 1U << highest_bit((uint32_t)heap->end - 1);
}

static inline Offset link_towards(Offset node, Offset address, uint32_t bit) {
  return node + (address & bit ? RIGHT : LEFT);
}

// Larger blocks rank higher, then lower ones; no block ranks lowest.
static inline uint64_t rank_of(const Heap *heap, Offset node) {
  return node == NONE ? 0 : (uint64_t)size_of(heap, node) << 32 | (uint32_t)~node;
}

static inline bool fits(const Heap *heap, Offset node, uint32_t size) {
  return node != NONE && size_of(heap, node) >= size;
}

static inline void set_children(Heap *heap, Offset node, Offset left, Offset right) {
  store(heap, node + LEFT, left);
  store(heap, node + RIGHT, right);
}

static inline Offset index_end(const Heap *heap) {
  (void)heap;
  return ROOT + WORD;
}

// At each level the higher-ranking block stays, and the other sinks on.
static inline void index_insert(Heap *heap, Offset block, uint32_t size) {
  (void)size;
  Offset link = ROOT;
  Offset sinking = block;
  for (uint32_t bit = top_bit(heap); bit != 0 && load(heap, link) != NONE; bit >>= 1) {
    Offset staying = load(heap, link);
    if (rank_of(heap, sinking) > rank_of(heap, staying)) {
      Offset displaced = staying;
      staying = sinking;
      sinking = displaced;
      set_children(heap, staying, load(heap, displaced + LEFT), load(heap, displaced + RIGHT));
      store(heap, link, staying);
    }
    link = link_towards(staying, sinking, bit);
  }
  set_children(heap, sinking, NONE, NONE);
  store(heap, link, sinking);
}

// The higher-ranking child rises into the hole, which moves down until it has no children.
static inline void index_remove(Heap *heap, Offset block, uint32_t size) {
  (void)size;
  Offset hole = ROOT;
  uint32_t bit = top_bit(heap);
  for (; bit != 0 && load(heap, hole) != block; bit >>= 1) {
    hole = link_towards(load(heap, hole), block, bit);
  }
  Offset left = load(heap, block + LEFT);
  Offset right = load(heap, block + RIGHT);
  for (; bit != 0 && (left | right) != NONE; bit >>= 1) {
    Offset rising = rank_of(heap, left) > rank_of(heap, right) ? left : right;
    Offset below_left = load(heap, rising + LEFT);
    Offset below_right = load(heap, rising + RIGHT);
    store(heap, hole, rising);
    set_children(heap, rising, left, right);
    hole = rising + (rising == left ? LEFT : RIGHT);
    left = below_left;
    right = below_right;
  }
  store(heap, hole, NONE);
}

static inline Offset lower_of(Offset best, Offset node) {
  return best == NONE ? node : min(best, node);
}

static inline Offset largest_fit(const Heap *heap, uint32_t size) {
  Offset root = peek(heap, ROOT);
  return fits(heap, root, size) ? root : NONE;
}

// All of a left subtree lies below all of the right, so go left whenever something there fits.
static inline Offset lowest_fit_under(const Heap *heap, Offset node, uint32_t size) {
  Offset best = NONE;
  for (uint32_t bit = top_bit(heap); bit != 0 && fits(heap, node, size); bit >>= 1) {
    best = lower_of(best, node);
    Offset left = load(heap, node + LEFT);
    node = fits(heap, left, size) ? left : load(heap, node + RIGHT);
  }
  return best;
}

static inline Offset lowest_fit(const Heap *heap, uint32_t size) {
  return lowest_fit_under(heap, peek(heap, ROOT), size);
}

// The answer is on the path to `start`, or in the last subtree that the path leaves to its right.
static inline Offset lowest_fit_from(const Heap *heap, Offset start, uint32_t size) {
  Offset best = NONE;
  Offset passed = NONE;
  Offset node = start < heap->end ? peek(heap, ROOT) : NONE;
  for (uint32_t bit = top_bit(heap); bit != 0 && fits(heap, node, size); bit >>= 1) {
    if (node >= start) best = lower_of(best, node);
    Offset right = load(heap, node + RIGHT);
    if ((start & bit) == 0 && fits(heap, right, size)) passed = right;
    node = load(heap, link_towards(node, start, bit));
  }
  return passed == NONE ? best : lower_of(best, lowest_fit_under(heap, passed, size));
}

// The subtree holds offsets from `low` up to `low` + 2 * `bit`, all ranking under `ceiling`.
static inline bool is_ordered(const Heap *heap, Offset node, Offset low, uint32_t bit,
                              uint64_t ceiling, Tally *indexed) {
  if (node == NONE) return true;
  if (!is_plausible(heap, node) || node < low || (node - low) / 2 >= bit) return false;
  uint64_t rank = rank_of(heap, node);
  tally_add(indexed, node);
  return rank < ceiling && is_ordered(heap, load(heap, node + LEFT), low, bit / 2, rank, indexed) &&
         is_ordered(heap, load(heap, node + RIGHT), low + bit, bit / 2, rank, indexed);
}

static inline Fault index_check(const Heap *heap, Tally *indexed) {
  bool ordered = is_ordered(heap, peek(heap, ROOT), 0, top_bit(heap), INT64_MAX, indexed);
  return ordered ? NULL : "the tree of free blocks is out of order";
}

#endif
