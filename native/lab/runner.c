// Replays a trace on one allocator, in a process of its own, as the Java side commands.
//
//   heapsmith-runner built-in ALGORITHM_NUMBER | plug-in PATH | malloc
//
// Commands, a line each: "load HEAP_BYTES PATH" once; "verify" or "meets" once; then "time" and
// "split". Replies start with "ok", "fault" or "error". ReplayWorker.java speaks the same.

#define _GNU_SOURCE
#include <limits.h>
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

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

// A plug-in may expect zeros and may unmap its region, so each heap gets a new one.
static void start_plug_in(Subject *subject) {
  static void *region;
  if (subject->allocator) {
    subject->plugin.destroy(subject->allocator);
    heapsmith_pages_unmap(region, subject->region_size);
  }
  region = map_region(subject->region_size);
  subject->allocator = subject->plugin.create(region, subject->region_size);
  if (!subject->allocator) fault("returned NULL from allocator_create");
}

void subject_start(Subject *subject) {
  if (subject->kind == BUILT_IN) {
    start_built_in(subject);
  } else if (subject->kind != SYSTEM_MALLOC) {
    start_plug_in(subject);
  }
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
  subject->region_size = strtoull(arguments, &path, 10);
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
    } else if (strcmp(line, "split") == 0) {
      split_passes(&subject, trace);
    } else {
      give_up("unknown command", line);
    }
  }
  _exit(0);
}
