// A solution for the 64-bit malloc lab: a free list for each power of two. Macros plant its faults.

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#ifdef DRIVER
#define malloc mm_malloc
#define free mm_free
#define realloc mm_realloc
#define calloc mm_calloc
#define memset mem_memset
#define memcpy mem_memcpy
#endif

typedef struct Block {
  size_t order;
  struct Block *next;
} Block;

enum { ORDERS = 31 };

static Block *lists[ORDERS];

bool mm_init(void) {
  memset(lists, 0, sizeof lists);
  return mm_checkheap(__LINE__);
}

void *malloc(size_t size) {
  size_t order = 4;
  while (order < ORDERS && (size_t)1 << order < size) order++;
  if (order == ORDERS) return NULL;
  Block *block = lists[order];
  if (block) {
    lists[order] = block->next;
    return block + 1;
  }
  size_t bytes = (size_t)1 << order;
#ifdef SBRK_TOO_LITTLE
  if (order == 9) bytes -= 16;
#endif
  block = mem_sbrk((intptr_t)(sizeof(Block) + bytes));
  if (block == (void *)-1) return NULL;
  block->order = order;
  return block + 1;
}

void free(void *payload) {
  Block *block = (Block *)payload - 1;
  block->next = lists[block->order];
  lists[block->order] = block;
#ifdef MISFILES
  if (block->order == 7) block->order--;
#endif
}

void *realloc(void *old, size_t size) {
  size_t usable = (size_t)1 << ((Block *)old - 1)->order;
  void *moved = size <= usable ? old : malloc(size);
  if (!moved || moved == old) return moved;
  memcpy(moved, old, usable);
  free(old);
  return moved;
}

void *calloc(size_t count, size_t size) {
#ifndef CARELESS_CALLOC
  if (size != 0 && count > SIZE_MAX / size) return NULL;
#endif
  void *block = malloc(count * size);
#ifndef CARELESS_CALLOC
  if (block) memset(block, 0, count * size);
#endif
  return block;
}

bool mm_checkheap(int line) {
  for (size_t order = 0; order < ORDERS; order++) {
    if (lists[order] && lists[order]->order != order) return false;
  }
  return line >= 0;
}
