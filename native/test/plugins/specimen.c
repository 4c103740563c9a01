// A small first-fit plug-in for the fuzzer to examine. It is correct, but for the one fault or
// habit that TRAIT names; CMakeLists.txt builds it once for each.

#define _GNU_SOURCE
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "traits.h"

#define EXPORTED __attribute__((visibility("default")))

// | Heap | Block, payload | Block, payload | ...      Sizes include the Block.
typedef struct {
  uint32_t size, previous_size, used, unused;
} Block;

typedef struct {
  size_t size, used;
  Block first[];
} Heap;

enum { GRANULE = 16, SMALLEST = sizeof(Block) + GRANULE };

static bool has(Trait trait) { return trait == TRAIT; }
static Block *next_of(Block *block) { return (Block *)((uint8_t *)block + block->size); }
static Block *previous_of(Block *block) {
  return (Block *)((uint8_t *)block - block->previous_size);
}
static uint8_t *end_of(Heap *heap) { return (uint8_t *)heap + heap->size; }
static bool is_inside(Heap *heap, Block *block) { return (uint8_t *)block < end_of(heap); }
static size_t skew(void) { return has(MISALIGNED) ? 8 : 0; }
static Block *block_of(void *payload) { return (Block *)((uint8_t *)payload - skew()) - 1; }

static void set_size(Heap *heap, Block *block, size_t size) {
  block->size = (uint32_t)size;
  if (is_inside(heap, next_of(block)) || (has(WRITES_PAST_END) && block->used))
    next_of(block)->previous_size = block->size;
}

EXPORTED void *allocator_create(void *memory, size_t size) {
  static bool created;
  if (has(COURSEWORK)) {
    puts("ok 1\nfault 0 creating the heap");
    fflush(stdout);
    if (created || ((uint8_t *)memory)[size - 1] != 0) abort();
    created = true;
    if ((size & (size - 1)) != 0 || (uintptr_t)memory % size != 0) return NULL;
  }
  if (has(OWN_MAPPING)) {
    size *= 4;
    memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return NULL;
  }
  if (size < sizeof(Heap) + SMALLEST || (has(NEEDS_LARGE_REGION) && size < 4 << 20)) return NULL;
  Heap *heap = memory;
  *heap = (Heap){.size = size / GRANULE * GRANULE};
  heap->first[0] = (Block){.size = (uint32_t)(heap->size - sizeof(Heap)), .used = has(BORN_FULL)};
  return heap;
}

static size_t size_for(size_t request) {
  size_t size = (request + skew() + sizeof(Block) + GRANULE - 1) / GRANULE * GRANULE;
  if (has(ONE_SHORT_CLASS) && size == 400) size -= 2UL * GRANULE;
  return size < SMALLEST ? SMALLEST : size;
}

static void *use(Heap *heap, Block *block, size_t size) {
  block->used = true;
  if (block->size - size >= SMALLEST) {
    Block *rest = (Block *)((uint8_t *)block + size);
    rest->used = false;
    set_size(heap, rest, block->size - size);
    set_size(heap, block, size);
  }
  set_size(heap, block, block->size);
  heap->used += block->size;
  if (has(SLIPS_WHEN_NEARLY_FULL) && heap->used > heap->size / 100 * 97) block->used = false;
  return (uint8_t *)(block + 1) + skew();
}

EXPORTED void *allocator_alloc(void *allocator, size_t request) {
  Heap *heap = allocator;
  if (has(COURSEWORK) && (printf("alloc %zu\n", request) < 0 || request == 0)) return NULL;
  if (has(CRASHES) && request == 0) raise(SIGSEGV);
  if (request > heap->size && !(has(SIZE_WRAPS) && request > SIZE_MAX - GRANULE)) return NULL;
  for (Block *block = heap->first; is_inside(heap, block); block = next_of(block)) {
    if (!block->used && block->size >= size_for(request))
      return use(heap, block, size_for(request));
  }
  if (has(EXITS)) exit(0);
  return NULL;
}

static bool is_live(Heap *heap, const Block *wanted) {
  for (Block *block = heap->first; is_inside(heap, block); block = next_of(block)) {
    if (block == wanted) return block->used;
  }
  return false;
}

static void after_three_way_merge(Heap *heap, Block *block) {
  if (has(BAD_THREE_WAY_MERGE) && is_inside(heap, next_of(block)))
    set_size(heap, block, block->size + next_of(block)->size);
  if (has(ABORTS)) abort();
  while (has(SPINS)) *(volatile uint32_t *)&block->unused = 0;
  while (has(SLEEPS)) pause();
}

EXPORTED void allocator_free(void *allocator, void *payload) {
  Heap *heap = allocator;
  Block *block = block_of(payload);
  if (has(COURSEWORK) && !is_live(heap, block)) abort();
  if (has(NEVER_REUSES) || (has(CORRECT) && !is_live(heap, block))) return;
  if (has(SCRIBBLES) && block != heap->first) ((uint8_t *)block)[-1] = 0;
  if (has(WRITES_BEFORE_START) && block->size > heap->size / 8) ((uint8_t *)heap)[-1] = 0;
  heap->used -= block->size;
  block->used = false;
  if (has(NEVER_MERGES)) return;
  bool right = (is_inside(heap, next_of(block)) || has(READS_PAST_END)) && !next_of(block)->used;
  bool left = block != heap->first && !previous_of(block)->used;
  if (right) set_size(heap, block, block->size + next_of(block)->size);
  if (left) set_size(heap, previous_of(block), previous_of(block)->size + block->size);
  if (left && right) after_three_way_merge(heap, previous_of(block));
}

#ifndef WITHOUT_REALLOC
EXPORTED void *allocator_realloc(void *allocator, void *payload, size_t request) {
  size_t usable = block_of(payload)->size - sizeof(Block) - skew();
  if (request <= usable) return payload;
  void *moved = allocator_alloc(allocator, request);
  if (!moved) return NULL;
  memmove(moved, payload, has(SHORT_COPY) && usable > 1024 ? 1024 : usable);
  allocator_free(allocator, payload);
  return moved;
}
#endif

EXPORTED void allocator_destroy(void *allocator) {
  Heap *heap = allocator;
  if (has(COURSEWORK) || has(OWN_MAPPING) || has(CRASHES_IN_DESTROY)) munmap(heap, heap->size);
  if (has(CRASHES_IN_DESTROY)) *(volatile size_t *)&heap->used = 0;
}
