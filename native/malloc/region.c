#include "region.h"

#include "budget.h"

#define HYBRID heapsmith_hybrid_calls

// A page's age. Sweeps move it from USED to AGED to RELEASED; any block cut from it makes it USED.
enum { RELEASED, AGED, USED };

// A region is as large as a heap may well be, so that nearly every thread needs only one. Under a
// limit on address space it takes a small part of that.
enum { LARGEST_REGION = 1024 * MIB, SMALLEST_REGION = MIB, PARTS_OF_LIMIT = 64 };

// A heap writes this far around a block that it cuts, and this far into a free block's ends.
enum { MARGIN = 4 * KIB, FREE_BLOCK_EDGE = 64 };

// A huge page is resident all at once, which only a heap of several of them can afford. After each
// run of them comes a stretch of small pages, to see whether the program still fills its blocks.
enum { HUGE_FROM = 8 * MIB, LONGEST_HUGE_RUN = 32 };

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
      !spans_commit(start, lead + align_up(heap.first + MARGIN, CELL), NULL)) {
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

Region *region_create(struct Heaps *owner) {
  size_t size = LARGEST_REGION;
  size_t share = pages_address_limit() / PARTS_OF_LIMIT;
  while (size > SMALLEST_REGION && size > share) size /= 2;
  Region *region = NULL;
  for (; !region && size >= SMALLEST_REGION; size /= 2) region = create_of_size(owner, size);
  return region;
}

static bool wants_huge_page(Region *region, uint8_t *start) {
  if ((uintptr_t)start % HUGE_PAGE != 0 || region->held < HUGE_FROM) return false;
  if (!budget_could_allow(budget_held() + 16 * HUGE_PAGE)) return false;
  bool wanted = region->huge_run == 0 ? pages_are_dense(start - HUGE_PAGE)
                                      : region->huge_run < LONGEST_HUGE_RUN;
  region->huge_run = wanted ? region->huge_run + 1 : 0;
  return wanted;
}

// Commits enough for the heap to cut `size` bytes from its untouched end.
static bool commit_for(Region *region, size_t size) {
  while (region_must_grow(region, size) && region->committed < region->heap.size) {
    uint8_t *start = region->heap.base + region->committed;
    size_t step = region->held < MIB ? CELL : HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    step = smaller(step, region->heap.size - region->committed);
    if (!spans_commit(start, step, region)) return false;
    region->committed += step;
    if (step == HUGE_PAGE && wants_huge_page(region, start)) pages_fill_huge(start);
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
  size_t end = block + size;
  region->reach = larger(region->reach, end + MARGIN);
  size_t first = block >> region->page_bits;
  size_t last = (end - 1) >> region->page_bits;
  for (size_t page = first; page <= last; page++) {
    if (UNLIKELY(region->ages[page] != USED)) return mark_used(region, page, last);
  }
  return true;
}

void *region_allocate(Region *region, size_t size, size_t alignment) {
  size_t most = size + size / 8 + alignment;
  if (UNLIKELY(region_must_grow(region, most)) && !commit_for(region, most)) return NULL;
  size_t live = region_live(region);
  Offset block = HYBRID.take(&region->heap, (uint32_t)size, (uint32_t)alignment);
  if (UNLIKELY(block == NONE)) {
    region->refused_at = live;
    return NULL;
  }
  if (use_pages(region, block, region_live(region) - live)) return region->heap.base + block;
  HYBRID.release(&region->heap, block);
  return NULL;
}

bool region_resize(Region *region, void *block, size_t size) {
  Offset offset = region_offset(region, block);
  bool is_last = offset + size + MARGIN > region->reach;
  if (is_last && !commit_for(region, size + size / 8)) return false;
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

static void release_pages(Region *region, size_t first, size_t end) {
  size_t size = (end - first) << region->page_bits;
  if (size == 0 || !pages_release(region->heap.base + (first << region->page_bits), size)) return;
  memset(region->ages + first, RELEASED, end - first);
  region->held -= size;
  budget_refund(charge_for(size));
}

static void sweep_block(void *context, heapsmith_block_info block) {
  Sweep *sweep = context;
  Region *region = sweep->region;
  size_t page_size = (size_t)1 << region->page_bits;
  if (block.used || block.size < page_size) return;
  size_t top = smaller(block.offset + block.size - FREE_BLOCK_EDGE, region->committed);
  size_t end = top >> region->page_bits;
  size_t run = align_up(block.offset + FREE_BLOCK_EDGE, page_size) >> region->page_bits;
  for (size_t page = run; page < end; page++) {
    uint8_t age = region->ages[page];
    if (age == AGED || (age == USED && sweep->all)) continue;
    release_pages(region, run, page);
    run = page + 1;
    if (age == RELEASED) continue;
    region->ages[page] = AGED;
    sweep->ageing += page_size;
  }
  if (run < end) release_pages(region, run, end);
}

size_t region_sweep(Region *region, bool all) {
  Sweep sweep = {.region = region, .all = all};
  HYBRID.empty_caches(&region->heap);
  HYBRID.walk(&region->heap, (Visitor){sweep_block, &sweep});
  return sweep.ageing;
}
