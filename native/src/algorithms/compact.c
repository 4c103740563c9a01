// Best fit from one size-sorted list, in the fewest bytes. Twin: Compact.java.
//
//   the heap:  | first free | blocks ... |
//   used:      | size | payload ...  |
//   free:      | 0 | size | next | ...  |
//
// Each field is as narrow as the region allows, 1 to 4 bytes. A zero marks a free block, so no bit
// of a size is spent on a flag. Inside this file a chunk is a block with its header, and a size is
// a chunk's. There is no live map: only a walk can tell where a block starts.

#include "rules.h"

enum { FIRST_FREE = 0, FIELDS_WHEN_FREE = 3 };

// The first chunk follows the heap's only field.
static uint32_t width(const Heap *heap) { return (uint32_t)heap->first; }
static uint32_t smallest_chunk(const Heap *heap) { return FIELDS_WHEN_FREE * width(heap); }

static uint32_t field(const Heap *heap, Offset offset) {
  const uint8_t *bytes = bounded(heap, offset, width(heap));
  uint32_t value = 0;
  for (uint32_t i = 0; i < width(heap); i++) value |= (uint32_t)bytes[i] << 8 * i;
  return value;
}

static void set_field(Heap *heap, Offset offset, uint32_t value) {
  uint8_t *bytes = bounded(heap, offset, width(heap));
  for (uint32_t i = 0; i < width(heap); i++) bytes[i] = (uint8_t)(value >> 8 * i);
}

static bool is_free(const Heap *heap, Offset chunk) { return field(heap, chunk) == 0; }
static Offset next_link(const Heap *heap, Offset chunk) { return chunk + 2 * width(heap); }

static uint32_t size_of(const Heap *heap, Offset chunk) {
  uint32_t size = field(heap, chunk);
  return size != 0 ? size : field(heap, chunk + width(heap));
}

static uint32_t chunk_size_for(const Heap *heap, uint32_t request) {
  return max(request + width(heap), smallest_chunk(heap));
}

static bool is_plausible(const Heap *heap, Offset chunk) {
  if (chunk < heap->first || !holds(heap, chunk, smallest_chunk(heap))) return false;
  uint32_t size = size_of(heap, chunk);
  return size >= smallest_chunk(heap) && holds(heap, chunk, size);
}

static uint64_t key_of(const Heap *heap, Offset chunk) {
  return (uint64_t)size_of(heap, chunk) << 32 | chunk;
}

// The next free chunk in the list. Keys must rise, so damage ends the list and cannot make a ring.
static Offset next_free(const Heap *heap, Offset chunk) {
  Offset next = field(heap, next_link(heap, chunk));
  return next != NONE && key_of(heap, next) > key_of(heap, chunk) ? next : NONE;
}

// The link that holds the free chunk, or would if it were in the list.
static Offset place_of(const Heap *heap, Offset chunk) {
  uint64_t key = key_of(heap, chunk);
  Offset link = FIRST_FREE;
  for (Offset other = field(heap, link); other != NONE && key_of(heap, other) < key;
       other = next_free(heap, other)) {
    link = next_link(heap, other);
  }
  return link;
}

static void make_free(Heap *heap, Offset chunk, uint32_t size) {
  set_field(heap, chunk, 0);
  set_field(heap, chunk + width(heap), size);
  Offset link = place_of(heap, chunk);
  set_field(heap, next_link(heap, chunk), field(heap, link));
  set_field(heap, link, chunk);
}

// Takes a free chunk out of the list, and returns its size.
static uint32_t unlist(Heap *heap, Offset chunk) {
  set_field(heap, place_of(heap, chunk), field(heap, next_link(heap, chunk)));
  return size_of(heap, chunk);
}

// Uses `size` of `available` bytes, or all of them if the rest is too small to stand alone.
static void make_used(Heap *heap, Offset chunk, uint32_t size, uint32_t available) {
  if (available - size < smallest_chunk(heap)) size = available;
  set_field(heap, chunk, size);
  if (size < available) make_free(heap, chunk + size, available - size);
  count_taken(heap, size - width(heap));
}

static uint32_t free_size_at(const Heap *heap, Offset chunk) {
  return chunk < heap->end && is_free(heap, chunk) ? size_of(heap, chunk) : 0;
}

// Walks to a live block. Returns the chunk before it, its own if it is the first, or else NONE.
static Offset walk_to(const Heap *heap, Offset block) {
  Offset before = (Offset)heap->first;
  Offset chunk = before;
  while (is_plausible(heap, chunk)) {
    if (chunk + width(heap) >= block) {
      return chunk + width(heap) == block && !is_free(heap, chunk) ? before : NONE;
    }
    before = chunk;
    chunk += size_of(heap, chunk);
  }
  return NONE;
}

// What must be skipped to align the payload: nothing, or enough to be a free chunk.
static uint32_t gap_in(const Heap *heap, Offset chunk, uint32_t alignment) {
  Offset block = chunk + width(heap);
  if ((block & (alignment - 1)) == 0) return 0;
  return round_up(block + smallest_chunk(heap), alignment) - block;
}

static void lay_out(Heap *heap) {
  heap->first = highest_bit((uint32_t)heap->size - 1) / 8 + 1;
  heap->end = heap->size;
}

static void format(Heap *heap) {
  set_field(heap, FIRST_FREE, NONE);
  make_free(heap, (Offset)heap->first, (uint32_t)heap->span);
}

static Offset take(Heap *heap, uint32_t request, uint32_t alignment) {
  uint32_t size = chunk_size_for(heap, request);
  for (Offset room = field(heap, FIRST_FREE); room != NONE; room = next_free(heap, room)) {
    uint32_t gap = gap_in(heap, room, alignment);
    if (size_of(heap, room) < gap + size) continue;
    uint32_t available = unlist(heap, room);
    if (gap != 0) make_free(heap, room, gap);
    make_used(heap, room + gap, size, available - gap);
    return room + gap + width(heap);
  }
  return NONE;
}

static bool release(Heap *heap, Offset block) {
  Offset before = walk_to(heap, block);
  if (before == NONE) return false;
  Offset chunk = block - width(heap);
  uint32_t size = size_of(heap, chunk);
  count_released(heap, size - width(heap));
  if (free_size_at(heap, chunk + size) != 0) size += unlist(heap, chunk + size);
  if (is_free(heap, before)) {
    size += unlist(heap, before);
    chunk = before;
  }
  make_free(heap, chunk, size);
  return true;
}

static bool resize(Heap *heap, Offset block, uint32_t request) {
  Offset chunk = block - width(heap);
  uint32_t size = size_of(heap, chunk);
  uint32_t after = free_size_at(heap, chunk + size);
  if (chunk_size_for(heap, request) > size + after) return false;
  if (after != 0) unlist(heap, chunk + size);
  count_released(heap, size - width(heap));
  make_used(heap, chunk, chunk_size_for(heap, request), size + after);
  return true;
}

static uint32_t usable_size(const Heap *heap, Offset block) {
  return walk_to(heap, block) != NONE ? size_of(heap, block - width(heap)) - width(heap) : 0;
}

static bool walk(const Heap *heap, Visitor visitor) {
  for (Offset chunk = (Offset)heap->first; chunk != heap->end; chunk += size_of(heap, chunk)) {
    if (!is_plausible(heap, chunk)) return false;
    report(visitor, chunk + width(heap), size_of(heap, chunk) - width(heap), !is_free(heap, chunk));
  }
  return true;
}

static Fault check(const Heap *heap) {
  Tally walked = {0};
  Tally listed = {0};
  bool after_free = false;
  for (Offset chunk = (Offset)heap->first; chunk != heap->end; chunk += size_of(heap, chunk)) {
    if (!is_plausible(heap, chunk)) return "a block's size leads outside the heap";
    if (after_free && is_free(heap, chunk)) return "two free blocks touch";
    after_free = is_free(heap, chunk);
    if (after_free) tally_add(&walked, chunk);
  }
  uint64_t last_key = 0;
  for (Offset chunk = field(heap, FIRST_FREE); chunk != NONE;
       chunk = field(heap, next_link(heap, chunk))) {
    if (!is_plausible(heap, chunk) || key_of(heap, chunk) <= last_key) {
      return "the free list is out of order";
    }
    last_key = key_of(heap, chunk);
    tally_add(&listed, chunk);
  }
  return tally_equals(walked, listed) ? NULL : "the index does not hold exactly the free blocks";
}

DEFINE_SHARED_CALLS(heapsmith_compact_calls)

const Algorithm heapsmith_compact_calls = {
    SHARED_HOT_CALLS,   .name = "compact",          .smallest_region = 4, .region_alignment = 1,
    .lay_out = lay_out, .format = format,           .take = take,         .resize = resize,
    .release = release, .usable_size = usable_size, .walk = walk,         .check = check,
};
