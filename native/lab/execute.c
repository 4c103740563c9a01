// Makes a journal's calls, and minds the bytes of the blocks. Judge.java minds where they lie.

#include "ending.h"
#include "heapsmith.h"
#include "output.h"
#include "pattern.h"
#include "plugin_library.h"
#include "watch.h"

// These are as in Subject.java.
enum { SHORT_SCENARIO = 64, MOST_BYTES_FILLED = 64 << 20 };

typedef struct {
  uint8_t *address;  // kept after a free, for bad frees
  size_t size;
  bool live;
} Block;

static Journal *journal;
static Region region;
static Plugin plugin;
static void *allocator;
static Block blocks[IDS];
static int64_t ids_in_use;
static size_t bytes_filled;
static bool checker_is_quiet;

static void expect_guards_untouched(void) {
  if (journal->ending == READ_OUTSIDE) end(READ_OUTSIDE, journal->value);
  for (size_t at = region.size; at < region.size + region.slack; at++) {
    if (region.start[at] != (uint8_t)pattern_for(IDS)) end(WROTE_OUTSIDE, (int64_t)at);
  }
}

static void expect_filled(int64_t id, Block block, uint64_t pattern, Ending otherwise) {
  journal->touching = id;
  if (!is_filled(block.address, block.size, pattern)) {
    size_t at = 0;
    while (block.address[at] == ((const uint8_t *)&pattern)[at % sizeof pattern]) at++;
    journal->wrong_byte = (int64_t)at;
    journal->stack[0] = '\0';  // a watch may have left that of a harmless write
    end(otherwise, id);
  }
  journal->touching = IN_PLUG_IN;
}

static void expect_intact(int64_t id) {
  if (blocks[id].live) expect_filled(id, blocks[id], pattern_for((uint64_t)id), CHANGED);
}

// Returns whether any block is live.
static bool expect_all_intact(void) {
  bool any = false;
  for (int64_t id = 0; id < ids_in_use; id++) {
    expect_intact(id);
    any |= blocks[id].live;
  }
  return any;
}

static void on_watched_byte_changed(void) { end(CHANGED, journal->watched_id); }

// A call may do as it likes with the block that it is about.
static void watch_unless_about(int64_t id) {
  if (journal->watched_id == NOTHING || journal->watched_id == id) return;
  Block block = blocks[journal->watched_id];
  if (block.live && (uint64_t)journal->watched_byte < block.size)
    watch_start(block.address + journal->watched_byte, on_watched_byte_changed);
}

static void expect_within_break(int64_t id, int64_t offset, size_t size) {
  if (plugin.heap_size && offset >= 0 && (uint64_t)offset < region.size &&
      (uint64_t)offset + size > plugin.heap_size())
    end(PAST_BREAK, id);
}

static void accept(Step *step, uint8_t *address, size_t size) {
  watch_stop();
  int64_t id = step->id;
  Block *block = &blocks[id];
  step->result = address ? offset_in(region, address) : NO_BLOCK;
  expect_guards_untouched();
  if (!address) return;
  if (size > HEAPSMITH_MAX_REGION) end(FINISHED, 0);
  if (size > 0) expect_within_break(id, step->result, size);
  Block kept = {address, size < block->size ? size : block->size, true};
  if (block->live) expect_filled(id, kept, pattern_for((uint64_t)id), LOST);
  *block = (Block){address, size, true};
  if (step->kind == STEP_ZEROED) expect_filled(id, *block, 0, NOT_ZEROED);
  journal->touching = id;
  fill(address, size, pattern_for((uint64_t)id));
  journal->touching = IN_PLUG_IN;
  bytes_filled += size;
  if (id >= ids_in_use) ids_in_use = id + 1;
}

static void release(Step *step, uint8_t *address) {
  plugin.free(allocator, address);
  step->result = NO_BLOCK;
  expect_guards_untouched();
}

static bool starts_live_block(const uint8_t *address) {
  for (int64_t id = 0; id < ids_in_use; id++) {
    if (blocks[id].live && blocks[id].address == address) return true;
  }
  return false;
}

// With 32 bits, a huge size stays huge.
static size_t narrowed(uint64_t size) {
  return (size_t)size == size ? (size_t)size : (size_t)size | ~(size_t)UINT16_MAX;
}

static void take_zeroed(Step *step) {
  size_t count = narrowed(step->elements);
  size_t size = narrowed(step->size);
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes)) bytes = SIZE_MAX;
  accept(step, plugin.calloc(allocator, count, size), bytes);
}

// Plug-ins differ on realloc(NULL), realloc to 0 and free(NULL), so they get none of these.
static void take(Step *step) {
  Block *block = &blocks[step->id];
  size_t size = narrowed(step->size);
  expect_intact(step->id);
  watch_unless_about(step->kind == STEP_BAD_FREE ? NOTHING : step->id);
  if (step->kind == STEP_BAD_FREE) {
    uint8_t *address = (uint8_t *)((uintptr_t)block->address + (uintptr_t)step->size);
    if (block->address && !starts_live_block(address)) release(step, address);
  } else if (step->kind == STEP_FREE) {
    if (block->live) release(step, block->address);
    block->live = false;
  } else if (step->kind == STEP_ZEROED) {
    if (!block->live && plugin.calloc) take_zeroed(step);
  } else if (!block->live) {
    accept(step, plugin.alloc(allocator, size), size);
  } else if (step->kind == STEP_REALLOCATE && plugin.realloc && size != 0) {
    accept(step, plugin.realloc(allocator, block->address, size), size);
  }
  watch_stop();
}

static bool run_checker(void) {
  journal->checking = true;
  watch_unless_about(NOTHING);
  bool sound = plugin.check(allocator);
  watch_stop();
  expect_guards_untouched();
  journal->checking = false;
  return sound;
}

// A new heap shows the checker's habits: one that rejects it is a stub, and one that prints then
// does not print only to complain.
static void meet_checker(void) {
  if (journal->options & WITHOUT_CHECKER) plugin.check = NULL;
  if (!plugin.check) return;
  int64_t printed = output_size();
  if (!run_checker()) {
    journal->features |= CHECKER_FAILS_NEW_HEAP;
    plugin.check = NULL;
  }
  checker_is_quiet = output_size() == printed;
}

static void expect_checker_content(void) {
  if (!plugin.check) return;
  int64_t printed = checker_is_quiet ? output_size() : 0;
  if (!run_checker()) end(CHECK_FAILED, 0);
  if (!checker_is_quiet || output_size() == printed) return;
  output_read(printed, journal->checker_said, TEXT_BYTES);
  journal->checker_spoke_at = journal->at;
  checker_is_quiet = false;
}

static void create(const char *plugin_path) {
  record_endings(journal, &region);
  journal->region = 0;  // until the plug-in has said where it belongs
  plugin = load_plugin(plugin_path);
  bool anywhere = journal->options & AT_HIGH_ADDRESS && plugin.region_start == LOW_START;
  region = region_map((size_t)journal->heap, anywhere ? 0 : plugin.region_start);
  memset(region.start + region.size, (uint8_t)pattern_for(IDS), region.slack);
  journal->region = (int64_t)(uintptr_t)region.start;
  journal->features = (plugin.realloc ? HAS_REALLOC : 0) | (plugin.calloc ? HAS_CALLOC : 0) |
                      (plugin.has_own_memory ? HAS_OWN_MEMORY : 0);
  journal->alignment = (int64_t)plugin.alignment;
  journal->at = AT_CREATE;
  allocator = plugin.create(region.start, region.size);
  if (!allocator) end(CREATE_REFUSED, 0);
  expect_guards_untouched();
  meet_checker();
}

void execute(const char *plugin_path, Journal *shared) {
  journal = shared;
  create(plugin_path);
  int64_t count = journal->count;
  for (int64_t i = 0; i < count && bytes_filled < MOST_BYTES_FILLED && !journal->time_is_up; i++) {
    journal->at = i;
    take(&journal->steps[i]);
    if (count <= SHORT_SCENARIO) expect_all_intact();
    if (count <= SHORT_SCENARIO || (count - 1 - i) % SHORT_SCENARIO == 0) expect_checker_content();
  }
  // A plug-in may fairly object to being destroyed with blocks still live.
  if (expect_all_intact() || journal->options & WITHOUT_DESTROY) end(FINISHED, 0);
  journal->at = count;
  plugin.destroy(allocator);
  end(journal->ending == READ_OUTSIDE ? READ_OUTSIDE : FINISHED, journal->value);
}
