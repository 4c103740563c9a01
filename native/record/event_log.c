#define _GNU_SOURCE
#include "event_log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

// The file grows by windows that double, since a build starts thousands of short processes.
enum { FEWEST_WINDOW_EVENTS = 1 << 10, MOST_WINDOW_EVENTS = 1 << 17 };

// The longest trace that Heapsmith reads. It also keeps an endless program from filling the disk.
enum { MOST_EVENTS = 50 * 1000 * 1000 };

typedef struct {
  char *start;
  size_t length;
} Mapping;

// All zeros is a log that is unlocked and not yet open, which is what a forked child needs.
typedef struct {
  pthread_mutex_t lock;
  Event *next, *end;
  LogHeader *header;
  Mapping window;
  bool ended;
  char path[PATH_MAX];
} Log;

static Log ended_log = {.lock = PTHREAD_MUTEX_INITIALIZER, .ended = true};
static Log *current = &ended_log;
static LogHeader blank_header;
static char folder[PATH_MAX - 64];

static void forget_parent(void) { memset(current, 0, sizeof *current); }

// Takes disk space now, because a store to a page that a full disk cannot hold raises SIGBUS.
static int32_t reserve(int32_t file, uint64_t offset, uint64_t length) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && offset + length > limit.rlim_cur) return EFBIG;
  int32_t error = EINTR;
  while (error == EINTR) error = posix_fallocate(file, (off_t)offset, (off_t)length);
  return error;
}

// Returns the address of the byte at `offset`, or NULL with errno set. No descriptor stays open:
// the program might close it, or count on its number.
static void *map_part(uint64_t offset, uint64_t length, Mapping *mapping) {
  int32_t file = open(current->path, O_RDWR | O_CLOEXEC | (offset == 0 ? O_CREAT : 0), 0600);
  if (file < 0) return NULL;
  uint64_t lead = offset % (uint64_t)sysconf(_SC_PAGESIZE);
  char *start = MAP_FAILED;
  int32_t error = reserve(file, offset, length);
  if (error == 0) {
    start =
        mmap(NULL, lead + length, PROT_READ | PROT_WRITE, MAP_SHARED, file, (off_t)(offset - lead));
    error = errno;
  }
  close(file);
  errno = error;
  if (start == MAP_FAILED) return NULL;
  *mapping = (Mapping){start, lead + length};
  madvise(start, mapping->length, MADV_DONTFORK);
  return start + lead;
}

static void end_log(const char *problem) {
  current->ended = true;
  if (current->header)
    snprintf(current->header->problem, sizeof current->header->problem, "%s", problem);
}

static bool open_log(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  snprintf(current->path, sizeof current->path, "%s/%012" PRId64 "%09" PRId64 "-%d.events", folder,
           (int64_t)now.tv_sec, (int64_t)now.tv_nsec, getpid());
  current->header = map_part(0, sizeof(LogHeader), &(Mapping){0});
  if (!current->header) return false;
  *current->header = blank_header;
  return true;
}

static bool move_window(void) {
  uint64_t written = current->header->events;
  uint64_t room = written < FEWEST_WINDOW_EVENTS ? FEWEST_WINDOW_EVENTS : written;
  if (room > MOST_WINDOW_EVENTS) room = MOST_WINDOW_EVENTS;
  if (room > MOST_EVENTS - written) room = MOST_EVENTS - written;
  if (current->window.start) munmap(current->window.start, current->window.length);
  Event *events =
      map_part(sizeof(LogHeader) + written * sizeof(Event), room * sizeof(Event), &current->window);
  if (!events) return false;
  current->next = events;
  current->end = events + room;
  return true;
}

static bool make_room(void) {
  if (current->ended) return false;
  // A caller of malloc expects neither a new errno nor a cancellation point.
  int32_t callers_errno = errno;
  int32_t cancellation = 0;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
  if (current->header && current->header->events == MOST_EVENTS) {
    end_log("a trace holds no more");
  } else if (!(current->header || open_log()) || !move_window()) {
    end_log(strerror(errno));
  }
  pthread_setcancelstate(cancellation, NULL);
  errno = callers_errno;
  return !current->ended;
}

void log_start(const char *neighbour) {
  const char *slash = strrchr(neighbour, '/');
  if (!slash || (size_t)(slash - neighbour) >= sizeof folder) return;
  memcpy(folder, neighbour, (size_t)(slash - neighbour));
  prctl(PR_GET_NAME, blank_header.program);

  Log *log = mmap(NULL, sizeof *log, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (log == MAP_FAILED) return;
  current = log;
  // The kernel's wipe, from Linux 4.14, also covers _Fork and clone, which run no fork handlers.
  if (madvise(log, sizeof *log, MADV_WIPEONFORK) != 0) pthread_atfork(NULL, NULL, forget_parent);
  // Even an empty log shows that the recorder was loaded.
  make_room();
}

void log_lock(void) { pthread_mutex_lock(&current->lock); }

void log_unlock(void) { pthread_mutex_unlock(&current->lock); }

void log_append(Event event) {
  if (current->next == current->end && !make_room()) return;
  *current->next++ = event;
  _Atomic uint64_t *events = &current->header->events;
  atomic_store_explicit(events, atomic_load_explicit(events, memory_order_relaxed) + 1,
                        memory_order_release);
}
