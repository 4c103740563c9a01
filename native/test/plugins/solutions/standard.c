// Replaces malloc and free, but not realloc, which must not be taken from the C library.

#define _DEFAULT_SOURCE
#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

typedef struct Block {
  size_t order;
  struct Block *next;
} Block;

enum { ORDERS = 28 };

static Block *lists[ORDERS];

void *malloc(size_t size) {
  size_t order = 4;
  while (order < ORDERS && (size_t)1 << order < size) order++;
  if (order == ORDERS) return NULL;
  Block *block = lists[order];
  if (block) {
#ifndef REUSES_TWICE
    lists[order] = block->next;
#endif
    return block + 1;
  }
  block = sbrk((intptr_t)(sizeof(Block) + ((size_t)1 << order)));
  if (block == (void *)-1) return NULL;
  block->order = order;
  return block + 1;
}

void free(void *payload) {
  if (!payload) return;
  Block *block = (Block *)payload - 1;
  block->next = lists[block->order];
  lists[block->order] = block;
}
