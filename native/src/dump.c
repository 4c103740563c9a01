// A heap as text. Twin: HeapDump.java, which writes the very same.

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "algorithms/algorithm.h"

enum { MAP_CELLS = 64, BLOCKS_SHOWN = 40, HAS_USED = 1, HAS_FREE = 2 };

typedef struct {
  char *text;
  size_t capacity, length;
  uint64_t heap_size, cells, blocks, blocks_shown, last_free_size, repeats;
  bool everything;
  uint8_t map[MAP_CELLS];
} Dump;

__attribute__((format(printf, 2, 3))) static void print(Dump *dump, const char *format, ...) {
  size_t room = dump->length < dump->capacity ? dump->capacity - dump->length : 0;
  va_list values;
  va_start(values, format);
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): va_start is just above
  dump->length += (size_t)vsnprintf(room ? dump->text + dump->length : NULL, room, format, values);
  va_end(values);
}

static uint64_t cell_of(const Dump *dump, uint64_t offset) {
  return offset * dump->cells / dump->heap_size;
}

static void print_repeats(Dump *dump) {
  if (dump->repeats > 0) print(dump, "           and %" PRIu64 " more like it\n", dump->repeats);
  dump->repeats = 0;
}

// A page's spare slots would push the live blocks off a short list.
static void list(Dump *dump, heapsmith_block_info block) {
  if (!dump->everything && !block.used && block.size == dump->last_free_size &&
      dump->blocks <= dump->blocks_shown) {
    dump->repeats++;
    return;
  }
  print_repeats(dump);
  dump->last_free_size = block.used ? 0 : block.size;
  if (dump->blocks++ < dump->blocks_shown) {
    print(dump, "%10" PRIu32 " %10" PRIu32 "  %s\n", block.offset, block.size,
          block.used ? "used" : "free");
  }
}

static void print_block(void *context, heapsmith_block_info block) {
  Dump *dump = context;
  list(dump, block);
  uint64_t last = cell_of(dump, (uint64_t)block.offset + block.size - 1);
  for (uint64_t cell = cell_of(dump, block.offset); cell <= last; cell++) {
    dump->map[cell] |= block.used ? HAS_USED : HAS_FREE;
  }
}

static void print_summary(Dump *dump, const heapsmith_stats *stats) {
  print(dump, "[");
  for (uint64_t cell = 0; cell < dump->cells; cell++) print(dump, "%c", "-#.+"[dump->map[cell]]);
  print(dump, "]\n# used   . free   + both   - bookkeeping\n");
  print(dump, "bytes: %" PRIu64 " bookkeeping, %" PRIu64 " used, %" PRIu64 " free\n",
        stats->bookkeeping, stats->used, stats->free);
  uint64_t permille = stats->free ? 1000 * (stats->free - stats->largest_free) / stats->free : 0;
  print(dump,
        "blocks: %" PRIu64 " used, %" PRIu64 " free; largest free %" PRIu64
        "; fragmentation %" PRIu64 ".%" PRIu64 " %%\n",
        stats->used_blocks, stats->free_blocks, stats->largest_free, permille / 10, permille % 10);
}

// NOLINTNEXTLINE(readability-non-const-parameter): `text` is written through the Dump
size_t heapsmith_dump(const Heap *heap, bool everything, char *text, size_t capacity) {
  Dump dump = {.text = text,
               .capacity = capacity,
               .heap_size = heap->size,
               .cells = min((uint32_t)heap->size, MAP_CELLS),
               .everything = everything,
               .blocks_shown = everything ? UINT64_MAX : BLOCKS_SHOWN};
  print(&dump, "%s heap of %" PRIu64 " bytes\n    offset       size  state\n", heap->calls->name,
        heap->size);
  bool whole = heapsmith_walk(heap, print_block, &dump);
  print_repeats(&dump);
  if (dump.blocks > dump.blocks_shown) {
    print(&dump, "... and %" PRIu64 " more blocks\n", dump.blocks - dump.blocks_shown);
  }
  heapsmith_stats stats;
  if (whole && heapsmith_get_stats(heap, &stats)) {
    print_summary(&dump, &stats);
  } else {
    print(&dump, "the heap is damaged from here on\n");
  }
  return dump.length;
}
