// slab: the core of the malloc and of Allocator, as one heap with no cache. Twin: Slab.java.

#include "rules.h"
#include "slab_inspection.h"

static void lay_out(Heap *heap) {
  uint32_t pages = (uint32_t)(heap->size / PAGE);
  heap->map = heap->base + table_offset(pages);
  heap->first = (uint64_t)(first_record_page(pages) + max(pages / PAGES_PER_RECORD_PAGE, 1)) * PAGE;
  heap->end = (uint64_t)pages * PAGE;
}

// The caller's memory may hold anything, so no page is clean.
static void format(Heap *heap) {
  PageNumber records = first_record_page(page_count(heap));
  PageNumber blocks = (PageNumber)(heap->first / PAGE);
  clear(heap, 0, table_offset(page_count(heap)));
  runs_of(heap)->idle = page_count(heap) - records;
  list_run(heap, records, blocks - records, IDLE + RECORDS);
  list_run(heap, blocks, page_count(heap) - blocks, IDLE + BLOCKS);
}

static uint32_t pages_for(uint32_t size) { return round_up(size, PAGE) / PAGE; }

// Returns no block if the class has no free slot.
static Offset take_slot(Heap *heap, uint32_t size_class) {
  Slot slot = {0};
  take_slots(heap, &header_of(heap)->slabs[size_class], size_class, &slot + 1, 1);
  if (slot.block == NONE || slot.block >= heap->end) return NONE;
  set_use(heap, slot.state, LIVE);
  count_taken(heap, slot_size(size_class));
  return (Offset)slot.block;
}

static Offset take_from_new_slab(Heap *heap, uint32_t size_class) {
  Slabs *slabs = &header_of(heap)->slabs[size_class];
  uint32_t size = slot_size(size_class);
  PageNumber slab = new_slab(heap, size_class, slab_length(size, slabs->pages));
  if (slab == NO_PAGE) slab = new_slab(heap, size_class, shortest_slab(size));
  if (slab == NO_PAGE) return NONE;
  add_slab(heap, slabs, slab);
  return take_slot(heap, size_class);
}

static Offset take_pages(Heap *heap, uint32_t size) {
  PageNumber first = take_large(heap, pages_for(size));
  if (first != NO_PAGE) count_taken(heap, round_up(size, PAGE));
  return first * PAGE;
}

static Offset take(Heap *heap, uint32_t size, uint32_t alignment) {
  if (size > LARGEST_IN_SLAB) return take_pages(heap, size);
  uint32_t size_class = aligned_class_of(size, alignment);
  Offset block = take_slot(heap, size_class);
  if (block == NONE) block = take_from_new_slab(heap, size_class);
  // With no room for a slab, any free block will do.
  while (block == NONE && ++size_class < HEAP_CLASSES) {
    if (slot_size(size_class) % alignment == 0) block = take_slot(heap, size_class);
  }
  return block != NONE ? block : take_pages(heap, size);
}

ALWAYS_INLINE uint32_t usable_size(const Heap *heap, Offset block) {
  if (block < heap->first) return 0;
  const Page *page = peek_page(heap, block / PAGE);
  if (page->kind == LARGE) {
    return block % PAGE == 0 && page->length <= page_count(heap) ? page->length * PAGE : 0;
  }
  uint32_t index = 0;
  bool is_live = is_heap_slab(page) && find_slot(page, block % PAGE, &index) &&
                 peek_state(heap, page->states + index) == LIVE;
  return is_live ? slot_size(page->kind) : 0;
}

static bool release(Heap *heap, Offset block) {
  uint32_t size = usable_size(heap, block);
  if (size == 0) return false;
  count_released(heap, size);
  const Page *page = peek_page(heap, block / PAGE);
  uint32_t index = 0;
  if (page->kind == LARGE) {
    give_large(heap, block / PAGE);
  } else if (find_slot(page, block % PAGE, &index)) {
    Slabs *slabs = &header_of(heap)->slabs[page->kind];
    PageNumber emptied = return_slot(heap, slabs, size, (Slot){block, page->states + index});
    if (emptied != NO_PAGE) end_slab(heap, emptied);
  }
  return true;
}

static bool resize(Heap *heap, Offset block, uint32_t request) {
  uint32_t size = usable_size(heap, block);
  if (peek_page(heap, block / PAGE)->kind != LARGE) return request <= size;
  if (!resize_large(heap, block / PAGE, pages_for(request))) return false;
  count_released(heap, size);
  count_taken(heap, round_up(request, PAGE));
  return true;
}

DEFINE_SHARED_CALLS(heapsmith_slab_calls)

const Algorithm heapsmith_slab_calls = {
    SHARED_HOT_CALLS,
    .name = "slab",
    .smallest_region = 3 * PAGE,
    .region_alignment = GRANULE,
    .lay_out = lay_out,
    .format = format,
    .take = take,
    .resize = resize,
    .release = release,
    .usable_size = usable_size,
    .walk = walk,
    .check = check,
};
