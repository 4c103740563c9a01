// Makes a journal's calls, and minds the bytes of the blocks. Judge.java minds where they lie.

#define _GNU_SOURCE
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "guarded_region.h"
#include "heapsmith.h"
#include "journal.h"
#include "pattern.h"
#include "plugin_library.h"

// These are as in Subject.java.
enum { SHORT_SCENARIO = 64, MOST_BYTES_FILLED = 64 << 20 };

typedef struct {
  uint8_t *address;  // kept after a free, for bad frees
  size_t size;
  bool live;
} Block;

// Global, because the signal handler needs them.
static Journal *journal;
static Region region;

static Plugin plugin;
static void *allocator;
static Block blocks[IDS];
static int64_t ids_in_use;
static size_t bytes_filled;

static _Noreturn void end(Ending ending, int64_t value) {
  journal->value = value;
  journal->ending = ending;
  _exit(0);
}

static int64_t offset_of(const void *address) {
  return (int64_t)((uintptr_t)address - (uintptr_t)region.start);
}

// The first touch of a guard makes it readable and is tried again, so a second one is a write.
// NOLINTBEGIN(bugprone-signal-handler,cert-sig30-c): it makes only system calls
static void on_bad_access(int number, siginfo_t *access, void *context) {
  (void)context;
  if (journal->touching != IN_PLUG_IN) end(UNUSABLE, journal->touching);
  if (access->si_code <= 0 || !region_guards(region, access->si_addr)) end(CRASHED, number);
  int64_t offset = offset_of(access->si_addr);
  if (journal->ending == READ_OUTSIDE)
    end(offset == journal->value ? WROTE_OUTSIDE : READ_OUTSIDE, journal->value);
  journal->ending = READ_OUTSIDE;
  journal->value = offset;
  uint8_t *guard =
      offset < 0 ? region.start - GUARD_BYTES : region.start + region.size + region.slack;
  mprotect(guard, GUARD_BYTES, PROT_READ);
}
// NOLINTEND(bugprone-signal-handler,cert-sig30-c)

static void expect_guards_untouched(void) {
  if (journal->ending == READ_OUTSIDE) end(READ_OUTSIDE, journal->value);
  for (size_t at = region.size; at < region.size + region.slack; at++) {
    if (region.start[at] != (uint8_t)pattern_for(IDS)) end(WROTE_OUTSIDE, (int64_t)at);
  }
}

static void expect_filled(int64_t id, const uint8_t *address, size_t size, Ending otherwise) {
  journal->touching = id;
  if (!is_filled(address, size, pattern_for((uint64_t)id))) end(otherwise, id);
  journal->touching = IN_PLUG_IN;
}

static void expect_intact(int64_t id) {
  if (blocks[id].live) expect_filled(id, blocks[id].address, blocks[id].size, CHANGED);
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

static void accept(Step *step, uint8_t *address) {
  Block *block = &blocks[step->id];
  step->result = address ? offset_of(address) : NO_BLOCK;
  expect_guards_untouched();
  if (!address) return;
  if (step->size > HEAPSMITH_MAX_REGION) end(FINISHED, 0);
  if (block->live)
    expect_filled(step->id, address, step->size < block->size ? step->size : block->size, LOST);
  journal->touching = step->id;
  fill(address, step->size, pattern_for((uint64_t)step->id));
  journal->touching = IN_PLUG_IN;
  bytes_filled += step->size;
  *block = (Block){address, step->size, true};
  if (step->id >= ids_in_use) ids_in_use = step->id + 1;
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

// Plug-ins differ on realloc(NULL), realloc to 0 and free(NULL), so they get none of these.
static void take(Step *step) {
  Block *block = &blocks[step->id];
  expect_intact(step->id);
  if (step->kind == STEP_BAD_FREE) {
    uint8_t *address = (uint8_t *)((uintptr_t)block->address + step->size);
    if (block->address && !starts_live_block(address)) release(step, address);
  } else if (step->kind == STEP_FREE) {
    if (block->live) release(step, block->address);
    block->live = false;
  } else if (!block->live) {
    accept(step, plugin.alloc(allocator, step->size));
  } else if (step->kind == STEP_REALLOCATE && plugin.realloc && step->size != 0) {
    accept(step, plugin.realloc(allocator, block->address, step->size));
  }
}

static void create(const char *plugin_path) {
  plugin = load_plugin(plugin_path);
  journal->has_realloc = plugin.realloc != NULL;
  region = region_map((size_t)journal->heap);
  memset(region.start + region.size, (uint8_t)pattern_for(IDS), region.slack);
  struct sigaction action = {.sa_sigaction = on_bad_access, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, NULL);
  sigaction(SIGBUS, &action, NULL);
  journal->at = AT_CREATE;
  allocator = plugin.create(region.start, region.size);
  if (!allocator) end(CREATE_REFUSED, 0);
  expect_guards_untouched();
}

void execute(const char *plugin_path, Journal *shared) {
  journal = shared;
  create(plugin_path);
  int64_t count = journal->count;
  for (int64_t i = 0; i < count && bytes_filled < MOST_BYTES_FILLED && !journal->time_is_up; i++) {
    journal->at = i;
    take(&journal->steps[i]);
    if (count <= SHORT_SCENARIO) expect_all_intact();
  }
  // A plug-in may fairly object to being destroyed with blocks still live.
  if (expect_all_intact()) end(FINISHED, 0);
  journal->at = count;
  plugin.destroy(allocator);
  end(journal->ending == READ_OUTSIDE ? READ_OUTSIDE : FINISHED, journal->value);
}
