// The system calls that concern memory. Each keeps errno, and is made with no lock held that an
// ordinary call needs. All are allowed by systemd's @system-service and by Docker's default
// profile.

#ifndef HEAPSMITH_MALLOC_PAGES_H
#define HEAPSMITH_MALLOC_PAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define HUGE_PAGE (2 * MIB)

static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t larger(size_t a, size_t b) { return a > b ? a : b; }
static inline size_t align_up(size_t value, size_t unit) { return (value + unit - 1) & -unit; }

size_t pages_size(void);

// These three return NULL if the system refuses. New pages read as zeros.
uint8_t *pages_map(size_t size, size_t alignment);
uint8_t *pages_map_at(uint8_t *start, size_t size);
uint8_t *pages_remap(uint8_t *start, size_t size, size_t new_size);

void pages_unmap(uint8_t *start, size_t size);

// Returns whether the range now reads as zeros. Locked pages do not go.
bool pages_release(uint8_t *start, size_t size);

// Returns whether the system took the advice.
bool pages_prefer_huge(uint8_t *start, size_t size, bool is_wanted);

// A number from /proc/self/status, such as that after "Threads:"; 0 if there is none.
size_t pages_status(const char *field);

// Makes every thread of the process pass a memory barrier. False where the system cannot.
bool pages_fence_all_threads(void);

#endif
