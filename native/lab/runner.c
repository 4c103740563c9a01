// Replays a trace on one allocator, in a process of its own, as the Java side commands.
//
//   heapsmith-runner built-in ALGORITHM_NUMBER | plug-in PATH | malloc
//
// Commands, a line each: "load HEAP_BYTES PATH" once; "verify" or "meets" once; then "time" and
// "split". "heap-size" asks how far mem_sbrk has grown the heap, which is 0 if it is not used.
// Replies start with "ok", "fault" or "error". ReplayWorker.java speaks the same.
//
//   heapsmith-runner fuzz PATH JOURNAL
//
// runs the fuzzer's scenarios on a plug-in instead: see journal.h.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "guarded_region.h"
#include "journal.h"
#include "replay.h"

static void *map_region(size_t size) {
  void *region = heapsmith_pages_map(size);
  if (!region) give_up("cannot map the heap", heapsmith_status_text(HEAPSMITH_NO_PAGES));
  return region;
}

static void start_built_in(Subject *subject) {
  if (subject->origin == 0) subject->origin = (uintptr_t)map_region(subject->region_size);
  heapsmith_status status = heapsmith_create(&subject->heap, subject->algorithm,
                                             address_of(subject, 0), subject->region_size);
  if (status != HEAPSMITH_OK) give_up("cannot make the heap", heapsmith_status_text(status));
}

// A plug-in may expect zeros, unmap its region and keep global state, so each heap gets a new
// region and a new copy of the library.
static bool create_plug_in_heap(Subject *subject, size_t size) {
  static Region region;
  if (region.start) {
    if (subject->allocator) subject->plugin.destroy(subject->allocator);
    region_unmap(region);
    reload_plugin(&subject->plugin);
  }
  region = region_map(size, subject->plugin.region_start);
  subject->allocator = subject->plugin.create(region.start, size);
  return subject->allocator != NULL;
}

// One that refuses a size that is not a power of two is offered the power of two below.
static bool start_plug_in(Subject *subject) {
  size_t power = 1;
  while (power <= subject->region_size / 2) power *= 2;
  return create_plug_in_heap(subject, subject->region_size) ||
         (power != subject->region_size && create_plug_in_heap(subject, power));
}

bool subject_try_start(Subject *subject) {
  if (subject->kind == BUILT_IN) start_built_in(subject);
  return subject->kind == BUILT_IN || subject->kind == SYSTEM_MALLOC || start_plug_in(subject);
}

void subject_start(Subject *subject) {
  if (!subject_try_start(subject)) fault("returned NULL from allocator_create");
}

static void choose_subject(Subject *subject, const char *kind, const char *which) {
  if (strcmp(kind, "built-in") == 0) {
    subject->kind = BUILT_IN;
    subject->algorithm = (heapsmith_algorithm)strtol(which, NULL, 10);
  } else if (strcmp(kind, "plug-in") == 0) {
    subject->plugin = load_plugin(which);
    subject->kind = subject->plugin.realloc ? PLUG_IN : PLUG_IN_WITHOUT_REALLOC;
  } else {
    subject->kind = SYSTEM_MALLOC;
    // The loader only warns of a library that it cannot preload, and glibc would run in its name.
    const char *peer = getenv("LD_PRELOAD");
    if (peer && !dlopen(peer, RTLD_NOW | RTLD_NOLOAD)) give_up(peer, "not installed");
  }
}

static const Trace *load(Subject *subject, const char *arguments) {
  char *path = NULL;
  subject->region_size = (size_t)strtoull(arguments, &path, 10);
  const Trace *trace = map_file(path + 1, false);
  subject->blocks = map_scratch(trace->slots * sizeof *subject->blocks);
  subject->sizes = map_scratch(trace->slots * sizeof *subject->sizes);
  reply("ok");
  return trace;
}

int main(int argc, char **argv) {
  channel_open();
  // Huge pages would hide what an allocator touches.
  prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
  // A plug-in that hangs must not outlive the tool.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (argc < 2) give_up("usage", "heapsmith-runner built-in NUMBER | plug-in PATH | malloc");
  if (argc == 4 && strcmp(argv[1], "fuzz") == 0) serve_fuzzer(argv[2], argv[3]);

  channel_report_crashes();
  Subject subject = {0};
  choose_subject(&subject, argv[1], argc > 2 ? argv[2] : "");
  reply("ok");
  const Trace *trace = NULL;
  uint64_t failed = 0;
  char line[PATH_MAX + 32] = {0};
  while (channel_read(line, sizeof line)) {
    if (strncmp(line, "load ", strlen("load ")) == 0) {
      trace = load(&subject, line + strlen("load "));
    } else if (!trace) {
      give_up("no trace is loaded", line);
    } else if (strcmp(line, "verify") == 0) {
      failed = verify_pass(&subject, trace);
    } else if (strcmp(line, "meets") == 0) {
      meets_every_request(&subject, trace);
    } else if (strncmp(line, "advance ", strlen("advance ")) == 0) {
      advance_pass(&subject, trace, strtoull(line + strlen("advance "), NULL, 10));
    } else if (strcmp(line, "time") == 0) {
      timed_passes(&subject, trace, failed);
    } else if (strcmp(line, "heap-size") == 0) {
      reply("ok %zu", subject.plugin.heap_size ? subject.plugin.heap_size() : 0);
    } else if (strcmp(line, "split") == 0) {
      split_passes(&subject, trace);
    } else {
      give_up("unknown command", line);
    }
  }
  _exit(0);
}
