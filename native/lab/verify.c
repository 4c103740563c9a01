#define _GNU_SOURCE
#include <fcntl.h>
#include <inttypes.h>
#include <sys/resource.h>
#include <unistd.h>

#include "pattern.h"
#include "replay.h"

enum { SAMPLE_EVERY = 1000, LARGE_BLOCK = 1 << 16 };

// What was resident before the subject started.
static int64_t baseline;

// Tracks the peak of the process's resident, anonymous memory.
typedef struct {
  int64_t peak, faults_at_last_look;
} Meter;

static int64_t resident_bytes(void) {
  static char text[4096];
  int32_t file = open("/proc/self/smaps_rollup", O_RDONLY);
  int64_t length = read(file, text, sizeof text - 1);
  close(file);
  text[length > 0 ? length : 0] = '\0';
  const char *line = strstr(text, "Anonymous:");
  if (!line) give_up("cannot measure memory", "/proc/self/smaps_rollup is not readable");
  return strtoll(line + strlen("Anonymous:"), NULL, 10) * 1024;
}

// A look costs time in proportion to the memory, so unless forced it waits for enough page faults
// to have added a 500th.
static void sample(Meter *meter, bool forced) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  int64_t added = (usage.ru_minflt - meter->faults_at_last_look) * (int64_t)heapsmith_page_size();
  if (!forced && added <= meter->peak / 500) return;
  meter->faults_at_last_look = usage.ru_minflt;
  int64_t resident = resident_bytes() - baseline;
  if (resident > meter->peak) meter->peak = resident;
}

static void expect_intact(const Subject *subject, uint32_t slot, size_t size,
                          const char *fault_text) {
  uint64_t block = subject->blocks[slot];
  if (block != 0 && !is_filled(address_of(subject, block), size, pattern_for(slot)))
    fault(fault_text);
}

static const char OVERWRITTEN[] =
    "let a live block be overwritten, or gave two blocks that overlap";
static const char LOST[] = "lost a block's contents in realloc";

static void start_measured(Subject *subject) {
  resident_bytes();  // its own buffer is not the subject's memory
  baseline = resident_bytes();
  subject_start(subject);
}

Checked checked_pass(Subject *subject, const Trace *trace) {
  uint64_t failed = 0;
  uint64_t misaligned = 0;
  uint64_t live = 0;
  uint64_t peak = 0;
  size_t alignment = subject->plugin.library ? subject->plugin.alignment : 16;
  Meter meter = {0};
  memset(subject->sizes, 0, trace->slots * sizeof *subject->sizes);
  for (uint32_t i = 0; i < trace->count; i++) {
    current_call = i;
    Call call = trace->calls[i];
    uint32_t slot = slot_of(call);
    uint32_t old_size = subject->sizes[slot];
    uint32_t size = (uint32_t)call.size;
    expect_intact(subject, slot, old_size, OVERWRITTEN);
    uint64_t block = apply(subject, subject->kind, call);
    if (block == 0 && kind_of(call) != FREE) {
      failed++;
      continue;
    }
    if (call.size < 0) fault("claimed to meet a request of over 2 GiB");
    subject->sizes[slot] = size;
    live = live + size - old_size;
    if (block == 0) continue;
    expect_intact(subject, slot, size < old_size ? size : old_size,
                  subject->kind == PLUG_IN_WITHOUT_REALLOC ? OVERWRITTEN : LOST);
    misaligned += (uintptr_t)address_of(subject, block) % (size > 8 ? alignment : 8) != 0;
    fill(address_of(subject, block), size, pattern_for(slot));
    if (live > peak) peak = live;
    if (i == trace->peak_at || i % SAMPLE_EVERY == 0 || size > LARGE_BLOCK) {
      sample(&meter, i == 0 || i == trace->peak_at);
    }
  }
  sample(&meter, true);
  for (uint32_t slot = 0; slot < trace->slots; slot++) {
    expect_intact(subject, slot, subject->sizes[slot], OVERWRITTEN);
  }
  current_call = NO_CALL;
  return (Checked){failed, peak, meter.peak, misaligned};
}

uint64_t verify_pass(Subject *subject, const Trace *trace) {
  start_measured(subject);
  Checked pass = checked_pass(subject, trace);
  reply("ok %" PRIu64 " %" PRIu64 " %" PRId64 " %" PRIu64, pass.failed, pass.peak_met,
        pass.peak_resident, pass.misaligned);
  return pass.failed;
}

void meets_every_request(Subject *subject, const Trace *trace) {
  bool met = subject_try_start(subject);
  for (uint32_t i = 0; met && i < trace->count; i++) {
    current_call = i;
    met = apply(subject, subject->kind, trace->calls[i]) != 0 || kind_of(trace->calls[i]) == FREE;
  }
  current_call = NO_CALL;
  reply("ok %d", met);
}

void advance_pass(Subject *subject, const Trace *trace, uint64_t calls) {
  static uint32_t made;
  if (made == 0) start_measured(subject);
  for (; made < calls && made < trace->count; made++) {
    Call call = trace->calls[made];
    uint64_t block = apply(subject, subject->kind, call);
    if (block != 0) memset(address_of(subject, block), 1, (uint32_t)call.size);
  }
  reply("ok %" PRId64, resident_bytes() - baseline);
}
