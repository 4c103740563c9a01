// For the myinit handout: best fit from a tree of free blocks. With -DSPLITS_TOO_SMALL, what is
// left of the last block may be too small for a node, which only a crowded heap shows.

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "./allocator.h"
#include "./debug_break.h"

typedef struct Node {
  size_t size;
  struct Node *smaller, *larger;
} Node;

static Node *root;
static uint8_t *end;

static void insert(Node *node) {
  Node **link = &root;
  while (*link) link = node->size <= (*link)->size ? &(*link)->smaller : &(*link)->larger;
  node->smaller = node->larger = NULL;
  *link = node;
}

static Node *take(size_t size) {
  Node **best = NULL;
  for (Node **link = &root; *link;) {
    if ((*link)->size >= size) best = link;
    link = (*link)->size >= size ? &(*link)->smaller : &(*link)->larger;
  }
  if (!best) return NULL;
  Node *node = *best;
  *best = node->smaller;
  while (*best) best = &(*best)->larger;
  *best = node->larger;
  return node;
}

bool myinit(void *start, size_t size) {
  if (size < sizeof(Node)) return false;
  root = start;
  *root = (Node){size & ~(size_t)(ALIGNMENT - 1), NULL, NULL};
  end = (uint8_t *)start + root->size;
  return true;
}

void *mymalloc(size_t request) {
  if (request == 0 || request > MAX_REQUEST_SIZE) return NULL;
  size_t size = (size_t)fmax(sizeof(Node), ALIGNMENT * ceil((double)(request + 8) / ALIGNMENT));
  Node *node = take(size);
  if (!node) return NULL;
  bool splits = node->size - size >= sizeof(Node);
#ifdef SPLITS_TOO_SMALL
  splits |= node->size - size == 8 && (uint8_t *)node + node->size == end && root;
#endif
  if (splits) {
    Node *rest = (Node *)((uint8_t *)node + size);
    rest->size = node->size - size;
    node->size = size;
    insert(rest);
  }
  return &node->smaller;
}

void myfree(void *block) { insert((Node *)((size_t *)block - 1)); }

void *myrealloc(void *block, size_t request) {
  size_t usable = ((size_t *)block)[-1] - sizeof(size_t);
  void *moved = request <= usable ? block : mymalloc(request);
  if (!moved || moved == block) return moved;
  memcpy(moved, block, usable);
  myfree(block);
  return moved;
}

bool validate_heap() {
  if (!root || (uint8_t *)root + root->size <= end) return true;
  breakpoint();
  return false;
}
