// Pages: what the malloc asks of the system. No call here allocates or changes errno.

#ifndef HEAPSMITH_MALLOC_PAGES_H
#define HEAPSMITH_MALLOC_PAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define HUGE_PAGE (2 * MIB)

// `unit` is a power of two.
static inline size_t align_down(size_t value, size_t unit) { return value & -unit; }
static inline size_t align_up(size_t value, size_t unit) { return (value + unit - 1) & -unit; }
static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t larger(size_t a, size_t b) { return a > b ? a : b; }

size_t pages_size(void);

// Zeroed pages, or NULL. The alignment is a power of two.
uint8_t *pages_map(size_t size, size_t alignment);

// Address space, which no limit on memory counts and nothing may touch until it is committed.
uint8_t *pages_reserve(size_t size, size_t alignment);
bool pages_commit(uint8_t *start, size_t size);

// Grows a mapping, moving its pages instead of their bytes if it must. NULL leaves it as it was.
uint8_t *pages_remap(uint8_t *start, size_t size, size_t new_size);

// The same, even for bytes that lie in several mappings, as merging or madvise() may leave them.
uint8_t *pages_remap_in_pieces(uint8_t *start, size_t size, size_t new_size);

void pages_unmap(uint8_t *start, size_t size);

// Gives the memory back and keeps the addresses, which then read as zero. Fails on locked pages.
bool pages_release(uint8_t *start, size_t size);

// Makes HUGE_PAGE untouched bytes resident with one fault. False if the system will not.
bool pages_fill_huge(uint8_t *start);

// Moves HUGE_PAGE bytes that are in use onto one page, if the system will.
void pages_make_huge(uint8_t *start);

// Whether nearly all of HUGE_PAGE bytes are resident.
bool pages_are_dense(uint8_t *start);

// The limit on what may be mapped, resident or not; SIZE_MAX if there is none.
size_t pages_address_limit(void);

#endif
