// Free blocks in a search tree ordered by size and then address. Twin: SizeTree.java.
//
//   INDEX:  | root |        a node:  | left | right |
//
// It is a treap: a parent also outranks its children, by a rank that is a scramble of its offset.
// That balances the tree as random insertion would, and needs no field in the 16-byte block.

#ifndef HEAPSMITH_SIZE_TREE_H
#define HEAPSMITH_SIZE_TREE_H

#include "tags.h"

enum {
  ROOT = INDEX,
  LEFT = 0,
  RIGHT = WORD,
  // Three times the depth expected of the fullest heap; only damage goes deeper.
  MAX_DEPTH = 240,
};

static inline uint64_t key_for(uint32_t size, Offset block) { return (uint64_t)size << 32 | block; }

static inline uint64_t key_of(const Heap *heap, Offset node) {
  return key_for(size_of(heap, node), node);
}

static inline bool outranks(Offset a, Offset b) { return scramble(a) > scramble(b); }

// The offset of the child link under which the key belongs.
static inline Offset link_towards(const Heap *heap, Offset node, uint64_t key) {
  return node + (key < key_of(heap, node) ? LEFT : RIGHT);
}

static inline Offset index_end(const Heap *heap) {
  (void)heap;
  return ROOT + WORD;
}

// Parts a subtree into the keys below and above `key`, and hangs them on the two links.
static inline void split(Heap *heap, Offset node, uint64_t key, Offset below, Offset above) {
  for (uint32_t depth = 0; node != NONE && depth < MAX_DEPTH; depth++) {
    Offset onward = link_towards(heap, node, key);
    if (onward == node + RIGHT) {
      store(heap, below, node);
      below = onward;
    } else {
      store(heap, above, node);
      above = onward;
    }
    node = load(heap, onward);
  }
  store(heap, below, NONE);
  store(heap, above, NONE);
}

// The reverse of a split: hangs two subtrees, one wholly below the other, on one link.
static inline void join(Heap *heap, Offset link, Offset below, Offset above) {
  for (uint32_t depth = 0; below != NONE && above != NONE && depth < MAX_DEPTH; depth++) {
    if (outranks(below, above)) {
      store(heap, link, below);
      link = below + RIGHT;
      below = load(heap, link);
    } else {
      store(heap, link, above);
      link = above + LEFT;
      above = load(heap, link);
    }
  }
  store(heap, link, below != NONE ? below : above);
}

// The link that holds the block, or would if it were in the tree.
static inline Offset place_of(const Heap *heap, Offset block, uint64_t key) {
  Offset link = ROOT;
  for (uint32_t depth = 0; depth < MAX_DEPTH; depth++) {
    Offset node = load(heap, link);
    if (node == NONE || !outranks(node, block)) break;
    link = link_towards(heap, node, key);
  }
  return link;
}

static inline void index_insert(Heap *heap, Offset block, uint32_t size) {
  uint64_t key = key_for(size, block);
  Offset link = place_of(heap, block, key);
  split(heap, load(heap, link), key, block + LEFT, block + RIGHT);
  store(heap, link, block);
}

static inline void index_remove(Heap *heap, Offset block, uint32_t size) {
  Offset link = place_of(heap, block, key_for(size, block));
  join(heap, link, load(heap, block + LEFT), load(heap, block + RIGHT));
}

static inline Offset smallest_fit(const Heap *heap, uint32_t size) {
  Offset best = NONE;
  Offset node = peek(heap, ROOT);
  for (uint32_t depth = 0; node != NONE && depth < MAX_DEPTH; depth++) {
    bool fits = size_of(heap, node) >= size;
    if (fits) best = node;
    node = load(heap, node + (fits ? LEFT : RIGHT));
  }
  return best;
}

// Keys lie strictly between `low` and `high`, so no node is seen twice.
static inline bool is_ordered(const Heap *heap, Offset node, Offset parent, uint64_t low,
                              uint64_t high, uint32_t depth, Tally *indexed) {
  if (node == NONE) return true;
  if (depth == MAX_DEPTH || !is_plausible(heap, node)) return false;
  uint64_t key = key_of(heap, node);
  if (key <= low || key >= high || (parent != NONE && !outranks(parent, node))) return false;
  tally_add(indexed, node);
  return is_ordered(heap, load(heap, node + LEFT), node, low, key, depth + 1, indexed) &&
         is_ordered(heap, load(heap, node + RIGHT), node, key, high, depth + 1, indexed);
}

static inline Fault index_check(const Heap *heap, Tally *indexed) {
  bool ordered = is_ordered(heap, peek(heap, ROOT), NONE, 0, INT64_MAX, 0, indexed);
  return ordered ? NULL : "the tree of free blocks is out of order";
}

#endif
