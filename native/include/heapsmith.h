// Heapsmith: memory allocators over one fixed region of bytes.
//
// A heap keeps all of its state in its region, as offsets, so a region can be copied, moved or
// handed to the Java twin between any two calls. Its bytes are not a storage format: another
// release may lay them out differently.
//
// One thread at a time owns a heap. A block is named by its offset; heapsmith_pointer() gives its
// address. Blocks are 16-byte aligned, except in HEAPSMITH_COMPACT.
//
// A stray write into freed memory can damage a heap, but never leads a call outside the region.

#ifndef HEAPSMITH_H
#define HEAPSMITH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HEAPSMITH_API __attribute__((visibility("default")))

#define HEAPSMITH_NO_BLOCK 0
#define HEAPSMITH_MAX_ALIGNMENT 4096
#define HEAPSMITH_MAX_REGION 0x7FFFF000  // 2 GiB - 4 KiB

// A block's offset in its region, or HEAPSMITH_NO_BLOCK.
typedef uint64_t heapsmith_block;

// Beside each is the cost of one allocation or free.
typedef enum {
  HEAPSMITH_FIRST_FIT = 0,        // O(log n)
  HEAPSMITH_NEXT_FIT = 1,         // O(log n)
  HEAPSMITH_BEST_FIT = 2,         // O(log n)
  HEAPSMITH_WORST_FIT = 3,        // O(log n)
  HEAPSMITH_COMPACT = 4,          // O(n)
  HEAPSMITH_MCKUSICK_KARELS = 5,  // O(1)
  HEAPSMITH_TLSF = 6,             // O(1)
  HEAPSMITH_HYBRID = 7,           // O(1) for small blocks; the one to pick when in doubt
  HEAPSMITH_SLAB = 8,             // O(1) for small blocks; keeps no record in or beside a block
} heapsmith_algorithm;

typedef enum {
  HEAPSMITH_OK = 0,
  HEAPSMITH_UNKNOWN_ALGORITHM = 1,
  HEAPSMITH_TOO_SMALL = 2,   // see heapsmith_smallest_region()
  HEAPSMITH_TOO_LARGE = 3,   // over HEAPSMITH_MAX_REGION
  HEAPSMITH_MISALIGNED = 4,  // NULL, or not at a multiple of 16 (which compact does not need)
  HEAPSMITH_NO_PAGES = 5,    // the system refused the mapping
  HEAPSMITH_DAMAGED = 6,     // the bytes are not a sound heap of this algorithm and size
} heapsmith_status;

// A handle. Declare one anywhere and pass its address; its fields are private.
typedef struct heapsmith_heap {
  uint8_t *base;
  const struct heapsmith_calls *calls;
  uint8_t *map;  // this and the next line follow from the size alone
  uint64_t size, first, end, span, granules;
  int64_t peak, under_peak, failed;
  uint64_t owns_pages;
} heapsmith_heap;

// ---- Making a heap ----

// The algorithm's name, such as "best-fit"; NULL if there is no such algorithm.
HEAPSMITH_API const char *heapsmith_algorithm_name(heapsmith_algorithm algorithm);

// The fewest bytes that the algorithm works in; 0 if there is no such algorithm.
HEAPSMITH_API size_t heapsmith_smallest_region(heapsmith_algorithm algorithm);

HEAPSMITH_API const char *heapsmith_status_text(heapsmith_status status);

// Makes an empty heap over new pages, which cost nothing until they are used.
HEAPSMITH_API heapsmith_status heapsmith_map(heapsmith_heap *heap, heapsmith_algorithm algorithm,
                                             size_t size);

// Makes an empty heap in the caller's memory, which need not be zeroed.
HEAPSMITH_API heapsmith_status heapsmith_create(heapsmith_heap *heap, heapsmith_algorithm algorithm,
                                                void *memory, size_t size);

// Takes over the heap that the memory holds already, after checking it. O(blocks).
HEAPSMITH_API heapsmith_status heapsmith_open(heapsmith_heap *heap, heapsmith_algorithm algorithm,
                                              void *memory, size_t size);

// Ends the handle's use, and unmaps the pages if heapsmith_map() made them.
HEAPSMITH_API void heapsmith_close(heapsmith_heap *heap);

// ---- Blocks ----

// Returns a block of at least `size` bytes; size 0 gives a block too. Returns no block, and leaves
// every other intact, only if no free block can hold the request.
HEAPSMITH_API heapsmith_block heapsmith_allocate(heapsmith_heap *heap, size_t size);

// Also returns no block unless `alignment` is a power of two, at most HEAPSMITH_MAX_ALIGNMENT, that
// divides the region's address. It may need a free block of `size` + `alignment` bytes.
HEAPSMITH_API heapsmith_block heapsmith_allocate_aligned(heapsmith_heap *heap, size_t size,
                                                         size_t alignment);

// Returns `count` * `size` zeroed bytes; no block if that product overflows.
HEAPSMITH_API heapsmith_block heapsmith_allocate_zeroed(heapsmith_heap *heap, size_t count,
                                                        size_t size);

// Resizes a block, in place where it can, and keeps its contents. Given no block it allocates;
// given size 0 it frees. If there is no room, or `block` is not live, it returns no block and the
// old one stays as it was.
HEAPSMITH_API heapsmith_block heapsmith_reallocate(heapsmith_heap *heap, heapsmith_block block,
                                                   size_t size);

HEAPSMITH_API heapsmith_block heapsmith_reallocate_aligned(heapsmith_heap *heap,
                                                           heapsmith_block block, size_t size,
                                                           size_t alignment);

// Frees a live block; does nothing with no block. For any other offset (freed already, interior,
// foreign) it changes nothing and returns false. That check is exact.
HEAPSMITH_API bool heapsmith_free(heapsmith_heap *heap, heapsmith_block block);

// Requests sizes[i] into blocks[i], in order; the two may be one array. Returns how many were met.
HEAPSMITH_API size_t heapsmith_allocate_batch(heapsmith_heap *heap, const uint64_t *sizes,
                                              heapsmith_block *blocks, size_t count);

// Frees in order, and stops at the first refusal. Returns its index, or `count` if there was none.
HEAPSMITH_API size_t heapsmith_free_batch(heapsmith_heap *heap, const heapsmith_block *blocks,
                                          size_t count);

// How many bytes of a live block may be used; 0 for any other offset.
HEAPSMITH_API size_t heapsmith_usable_size(const heapsmith_heap *heap, heapsmith_block block);

HEAPSMITH_API bool heapsmith_is_live(const heapsmith_heap *heap, heapsmith_block block);

// Convert between blocks and addresses. No block is NULL.
HEAPSMITH_API void *heapsmith_pointer(const heapsmith_heap *heap, heapsmith_block block);
HEAPSMITH_API heapsmith_block heapsmith_block_at(const heapsmith_heap *heap, const void *pointer);

// Empties the algorithm's caches. A heap from heapsmith_map() also gives the pages inside its free
// blocks back to the system. O(blocks).
HEAPSMITH_API void heapsmith_trim(heapsmith_heap *heap);

// ---- Looking inside: each of these is O(blocks), and finishes on a damaged heap too ----

typedef struct {
  uint32_t offset;
  uint32_t size;  // usable bytes; for a free block, the largest request that it can meet
  uint32_t used;  // 1 or 0
} heapsmith_block_info;

// capacity = used + free + bookkeeping. Sizes are usable bytes.
typedef struct {
  uint64_t capacity, used, free, bookkeeping;
  uint64_t largest_free;  // the largest request that would be met now
  uint64_t used_blocks, free_blocks;
  uint64_t peak;    // the most that `used` has been, under this handle
  uint64_t failed;  // requests not met, under this handle
} heapsmith_stats;

typedef void (*heapsmith_visitor)(void *context, heapsmith_block_info block);

// Visits each block, used or free, in address order. Returns false if damage cut the walk short.
HEAPSMITH_API bool heapsmith_walk(const heapsmith_heap *heap, heapsmith_visitor visit,
                                  void *context);

// Stores the walk's first `capacity` blocks. Returns how many there are in all, or -1 on damage.
HEAPSMITH_API int64_t heapsmith_list(const heapsmith_heap *heap, heapsmith_block_info *blocks,
                                     size_t capacity);

// Returns false on damage.
HEAPSMITH_API bool heapsmith_get_stats(const heapsmith_heap *heap, heapsmith_stats *stats);

// Returns NULL if the heap is sound, or else a static text that names a broken invariant.
HEAPSMITH_API const char *heapsmith_check(const heapsmith_heap *heap);

// Describes the heap for a person: its blocks, a map and totals. A long list of blocks is cut short
// unless `everything` is set. Like snprintf, it writes at most `capacity` bytes, ends them with a
// NUL, and returns the length of the whole text.
HEAPSMITH_API size_t heapsmith_dump(const heapsmith_heap *heap, bool everything, char *text,
                                    size_t capacity);

// ---- Pages: the library's only system calls ----

HEAPSMITH_API size_t heapsmith_page_size(void);

// Returns zeroed, page-aligned memory, or NULL.
HEAPSMITH_API void *heapsmith_pages_map(size_t size);
HEAPSMITH_API void heapsmith_pages_unmap(void *pages, size_t size);

// Gives back the whole pages in a range of a mapping. They stay mapped, and then read as zeros.
HEAPSMITH_API void heapsmith_pages_release(void *start, size_t size);

// How many bytes of a mapping are in memory now.
HEAPSMITH_API size_t heapsmith_pages_resident(void *pages, size_t size);

#ifdef __cplusplus
}
#endif

#endif
