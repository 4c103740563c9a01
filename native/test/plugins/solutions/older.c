// A solution for the older malloc lab: boundary tags and one free list. Macros plant its faults, or
// choose how it stores a link: -DLINKS_AS_WORDS casts to four bytes, and -DLINKS_4_APART needs
// -m32.

#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

team_t team = {"specimens", "A. Learner", "learner", "", ""};

#if defined(LINKS_AS_WORDS)
typedef uint32_t Link;
enum { LINK_BYTES = 4 };
#elif defined(LINKS_4_APART)
typedef uintptr_t Link;
enum { LINK_BYTES = 4 };
#else
typedef uintptr_t Link;
enum { LINK_BYTES = sizeof(Link) };
#endif

enum { TAG = 4, SMALLEST = 2 * TAG + 2 * LINK_BYTES };

static uint8_t *first_free;

static uint32_t *header(uint8_t *block) { return (uint32_t *)(block - TAG); }
static uint32_t size_of(uint8_t *block) { return *header(block) & ~7U; }
static Link *next(uint8_t *block) { return (Link *)block; }
static Link *previous(uint8_t *block) { return (Link *)(block + LINK_BYTES); }
static uint8_t *at(Link link) { return (uint8_t *)(uintptr_t)link; }

static void tag(uint8_t *block, uint32_t size, uint32_t used) {
  *header(block) = *header(block + size - TAG) = size | used;
}

static void list(uint8_t *block) {
  *next(block) = (Link)(uintptr_t)first_free;
  *previous(block) = 0;
  if (first_free) *previous(first_free) = (Link)(uintptr_t)block;
  first_free = block;
}

static void unlist(uint8_t *block) {
  if (*previous(block)) *next(at(*previous(block))) = *next(block);
  if (!*previous(block)) first_free = at(*next(block));
#ifdef FORGETS_NULL
  printf("unlisting %u bytes", size_of(block));
  *previous(at(*next(block))) = *previous(block);  // the crash
#else
  if (*next(block)) *previous(at(*next(block))) = *previous(block);
#endif
}

int mm_init(void) {
  uint32_t *ends = mem_sbrk(2 * TAG);
  if (ends == (void *)-1) return -1;
  ends[0] = ends[1] = 1;
  first_free = NULL;
  return 0;
}

void *mm_malloc(size_t request) {
#ifndef WRAPS
  if (request > INT32_MAX / 2) return NULL;
#endif
#ifdef ASSERTS_A_SIZE
  assert(request != 0);
#endif
  uint32_t size = (uint32_t)(request + 2 * TAG + 7) & ~7U;
  if (size < SMALLEST) size = SMALLEST;
  for (uint8_t *block = first_free; block; block = at(*next(block))) {
    uint32_t room = size_of(block);
    if (room < size) continue;
    unlist(block);
    tag(block, room - size < SMALLEST ? room : size, 1);
    if (room - size >= SMALLEST) {
      tag(block + size, room - size, 0);
      list(block + size);
    }
    return block;
  }
  uint8_t *block = mem_sbrk(size);
#ifndef TRUSTS_SBRK
  if (block == (void *)-1) return NULL;
#endif
  tag(block, size, 1);
  *header(block + size) = 1;
  return block;
}

void mm_free(void *payload) {
  uint8_t *block = payload;
  uint32_t size = size_of(block);
  uint32_t before = *header(block - TAG);
#ifdef SCRIBBLES
  if (before > 64) block[-2 * TAG - 1] = 0;  // the stray write
#endif
#ifndef NEVER_MERGES
  if (!(*header(block + size) & 1)) {
    unlist(block + size);
    size += size_of(block + size);
  }
#endif
  if (!(before & 1)) {
    block -= before;
    unlist(block);
    size += before;
  }
  tag(block, size, 0);
  list(block);
}

void *mm_realloc(void *block, size_t request) {
  size_t usable = size_of(block) - 2 * TAG;
  if (request <= usable) return block;
  void *moved = mm_malloc(request);
  if (!moved) return NULL;
#ifdef COPIES_HALF
  usable /= 2;
#endif
  memcpy(moved, block, usable);
  mm_free(block);
  return moved;
}

static int mm_check(void) {
  for (uint8_t *block = first_free; block; block = at(*next(block))) {
    if (*header(block + size_of(block)) & 1) continue;
    printf("two free blocks touch\n");
    return 0;
  }
  return 1;
}
