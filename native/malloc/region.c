#include "region.h"

#include "algorithms/hybrid_layout.h"
#include "budget.h"

#define HYBRID heapsmith_hybrid_calls

// A page's age. Sweeps move it from USED to AGED to RELEASED; any block cut from it makes it USED.
enum { RELEASED, AGED, USED };

// A region is as large as a heap may well be, so that nearly every thread needs only one. Under a
// limit on address space it takes a small part of that, and a first one a small part of the part.
enum { LARGEST_REGION = 1024 * MIB, SMALLEST_REGION = 2 * MIB, PARTS_OF_LIMIT = 32 };

// A heap keeps nothing further than this from the ends of a free block.
enum { FREE_BLOCK_EDGE = 64 };

// Huge pages make a large heap quicker to use. A stretch that the program has filled is turned into
// one at no cost in memory. Taking one ahead of its use also saves the faults, but only a heap of
// many can afford it; after each run of those, a stretch of small pages shows whether the program
// still fills its blocks.
enum { HUGE_AHEAD_FROM = 32 * MIB, LONGEST_HUGE_RUN = 16 };

// The heap's own maps grow with its blocks, by about this part of them.
enum { MAP_PART = 112 };

static size_t charge_for(size_t bytes) {
  return bytes / (4 * KIB) * (4 * KIB + 4 * KIB / MAP_PART);
}

static Region *create_of_size(struct Heaps *owner, size_t size) {
  uint8_t *start = pages_reserve(size, CELL);
  if (!start) return NULL;
  size_t lead = align_up(sizeof(Region) + size / pages_size(), CELL);
  Heap heap;
  if (heapsmith_shared_attach(&heap, &HYBRID, start + lead, size - lead) != HEAPSMITH_OK ||
      !pages_commit(start, lead + align_up(heap.first + MARGIN, CELL))) {
    pages_unmap(start, size);
    return NULL;
  }
  Region *region = (Region *)start;
  region->heap = region->view = heap;
  region->owner = owner;
  region->refused_at = SIZE_MAX;
  region->reach = heap.first;
  region->committed = align_down(heap.first, CELL);
  region->page_bits = highest_bit((uint32_t)pages_size());
  HYBRID.format(&region->heap);
  return region;
}

Region *region_create(struct Heaps *owner, size_t owned) {
  size_t size = LARGEST_REGION;
  size_t part = pages_address_limit() / PARTS_OF_LIMIT;
  size_t share = smaller(part, larger(part / PARTS_OF_LIMIT, 4 * owned));
  while (size > SMALLEST_REGION && size > share) size /= 2;
  Region *region = NULL;
  for (; !region && size >= SMALLEST_REGION; size /= 2) region = create_of_size(owner, size);
  return region;
}

void region_destroy(Region *region) {
  uint8_t *base = region->heap.base;
  size_t first_cell = align_down(region->heap.first, CELL);
  spans_forget(base + first_cell, region->committed - first_cell);
  budget_refund(charge_for(region->held));
  pages_unmap((uint8_t *)region, (size_t)(base - (uint8_t *)region) + region->heap.size);
}

// `next` is a stretch that has just been committed.
static void use_huge_pages(Region *region, uint8_t *next) {
  uint8_t *last = next - HUGE_PAGE;
  if (last < region->heap.base + region->heap.first) return;
  if (!budget_could_allow(budget_held() + HUGE_AHEAD_FROM)) return;
  if (region->huge_run == 0) {
    if (!pages_are_dense(last)) return;
    pages_make_huge(last);
  }
  bool goes_ahead = region->held >= HUGE_AHEAD_FROM && region->huge_run < LONGEST_HUGE_RUN;
  region->huge_run = goes_ahead && pages_fill_huge(next) ? region->huge_run + 1 : 0;
}

// Commits enough for the heap to cut `size` bytes from its untouched end.
static bool commit_for(Region *region, size_t size) {
  while (region_must_grow(region, size) && region->committed < region->heap.size) {
    uint8_t *start = region->heap.base + region->committed;
    size_t step = region->held < CELL ? CELL : HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    step = smaller(step, region->heap.size - region->committed);
    if (!spans_commit(start, step, region)) return false;
    region->committed += step;
    if (step == HUGE_PAGE) use_huge_pages(region, start);
  }
  return true;
}

NEVER_INLINE bool mark_used(Region *region, size_t first, size_t last) {
  size_t gained = 0;
  for (size_t page = first; page <= last; page++) gained += region->ages[page] == RELEASED;
  gained <<= region->page_bits;
  if (gained != 0 && !budget_charge(charge_for(gained))) return false;
  region->held += gained;
  memset(region->ages + first, USED, last + 1 - first);
  return true;
}

// Notes that the heap has cut a block. False if the budget does not allow its pages.
ALWAYS_INLINE bool use_pages(Region *region, Offset block, size_t size) {
  size_t end = smaller(block + size + (size < LARGEST_EXACT ? MARGIN : GRANULE), region->heap.size);
  region->reach = larger(region->reach, end);
  size_t first = (block - GRANULE) >> region->page_bits;
  size_t last = (end - 1) >> region->page_bits;
  for (size_t page = first; page <= last; page++) {
    if (UNLIKELY(region->ages[page] != USED)) return mark_used(region, page, last);
  }
  return true;
}

void region_catch_up(Region *region) {
  for (size_t turn = 0; turn < PENDING; turn++) {
    Offset block = region->pending[turn];
    if (block == NONE) continue;
    region->pending[turn] = NONE;
    set_live(&region->heap, block);
    HYBRID.release(&region->heap, block);
  }
}

void *region_allocate(Region *region, size_t size, size_t alignment) {
  // A buffer that is freed and asked for again should be the same buffer.
  if (size >= LARGEST_EXACT) region_catch_up(region);
  size_t most = size + alignment;
  if (UNLIKELY(region_must_grow(region, most)) && !commit_for(region, most)) return NULL;
  size_t live = region_live(region);
  Offset block = HYBRID.take(&region->heap, (uint32_t)size, (uint32_t)alignment);
  if (UNLIKELY(block == NONE)) {
    region->refused_at = live;
    return NULL;
  }
  if (use_pages(region, block, region_live(region) - live)) return region->heap.base + block;
  HYBRID.release(&region->heap, block);
  HYBRID.empty_caches(&region->heap);
  return NULL;
}

bool region_resize(Region *region, void *block, size_t size) {
  Offset offset = region_offset(region, block);
  bool is_last = offset + size + MARGIN > region->reach;
  if (is_last && !commit_for(region, size)) return false;
  uint32_t old_size = HYBRID.usable_size(&region->heap, offset);
  if (!HYBRID.resize(&region->heap, offset, (uint32_t)size)) return false;
  if (use_pages(region, offset, HYBRID.usable_size(&region->heap, offset))) return true;
  HYBRID.resize(&region->heap, offset, old_size);
  return false;
}

#ifdef __SANITIZE_THREAD__
void AnnotateIgnoreReadsBegin(const char *file, int line);
void AnnotateIgnoreReadsEnd(const char *file, int line);
#else
#define AnnotateIgnoreReadsBegin(file, line)
#define AnnotateIgnoreReadsEnd(file, line)
#endif

// The owner may be changing other bits of the words that this reads, but not those of a live block.
size_t region_usable_size(const Region *region, const void *block) {
  AnnotateIgnoreReadsBegin(__FILE__, __LINE__);
  size_t size = HYBRID.usable_size(&region->view, region_offset(region, block));
  AnnotateIgnoreReadsEnd(__FILE__, __LINE__);
  return size;
}

size_t region_presumed_size(const Region *region, const void *block) {
  const Heap *heap = &region->view;
  Offset offset = region_offset(region, block);
  if (offset < heap->first || offset % GRANULE != 0) return 0;
  AnnotateIgnoreReadsBegin(__FILE__, __LINE__);
  uint32_t slot_size = slot_class(heap, offset) * GRANULE;
  uint32_t tagged_size = size_of(heap, offset);
  AnnotateIgnoreReadsEnd(__FILE__, __LINE__);
  return slot_size != 0 ? slot_size : tagged_size;
}

Cause region_cause(const Region *region, const void *address) {
  size_t offset = region_offset(region, address);
  if (offset < region->view.first) return FOREIGN;
  size_t lowest = larger(region->view.first, offset - smaller(offset, 2 * LARGE));
  for (size_t start = align_down(offset - 1, GRANULE); start >= lowest; start -= GRANULE) {
    size_t size = region_usable_size(region, region->view.base + start);
    if (offset < start + size) return INTERIOR;
  }
  return offset % GRANULE == 0 ? FREED_ALREADY : FOREIGN;
}

typedef struct {
  Region *region;
  bool all;
  size_t ageing;
} Sweep;

// The live map is all zeros over free memory, and so can go back with it.
static void release_live_map(Region *region, size_t from, size_t to) {
  const Heap *heap = &region->heap;
  size_t bytes_per_byte = GRANULE * 8;
  uintptr_t start =
      align_up((uintptr_t)heap->map + (from - heap->first) / bytes_per_byte + 1, pages_size());
  uintptr_t end =
      align_down((uintptr_t)heap->map + (to - heap->first) / bytes_per_byte, pages_size());
  if (start < end) pages_release((uint8_t *)start, end - start);
}

// A run may take in pages that count as released: a huge page can have made them resident.
static void release_pages(Region *region, size_t first, size_t end) {
  size_t counted = 0;
  for (size_t page = first; page < end; page++) counted += region->ages[page] != RELEASED;
  uint8_t *start = region->heap.base + (first << region->page_bits);
  if (counted == 0 || !pages_release(start, (end - first) << region->page_bits)) return;
  memset(region->ages + first, RELEASED, end - first);
  region->held -= counted << region->page_bits;
  budget_refund(charge_for(counted << region->page_bits));
  release_live_map(region, first << region->page_bits, end << region->page_bits);
}

static void sweep_block(void *context, heapsmith_block_info block) {
  Sweep *sweep = context;
  Region *region = sweep->region;
  size_t page_size = (size_t)1 << region->page_bits;
  size_t top = smaller(block.offset + block.size - FREE_BLOCK_EDGE, region->committed);
  size_t end = top >> region->page_bits;
  size_t run = align_up(block.offset + FREE_BLOCK_EDGE, page_size) >> region->page_bits;
  for (size_t page = run; page < end && !sweep->all; page++) {
    if (region->ages[page] != USED) continue;
    release_pages(region, run, page);
    run = page + 1;
    region->ages[page] = AGED;
    sweep->ageing += page_size;
  }
  release_pages(region, run, end);
}

size_t region_sweep(Region *region, bool all) {
  Sweep sweep = {.region = region, .all = all};
  region_catch_up(region);
  HYBRID.empty_caches(&region->heap);
  index_walk(&region->heap, (uint32_t)pages_size(), (Visitor){sweep_block, &sweep});
  return sweep.ageing;
}
