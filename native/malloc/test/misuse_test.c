// Every kind of bad free, of every size and from every thread, ends in one line and an abort.
// usage: misuse_test [ONLY_SIZE]

#include "testing.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>

typedef enum { OWNER, OTHER, BUSY_OTHER, CALLERS } Caller;

typedef struct {
  void (*run)(void);
  const char *cause;
} Misuse;

// What the child is to do.
static size_t size;
static Caller first_caller, caller;
static bool by_realloc;
static bool ends_by_exit;

static void *volatile *named;  // shared with the parent: the address that the line must name

static void *call_free(void *block) {
  free(block);
  return NULL;
}

static void *call_badly(void *block) {
  if (by_realloc) return realloc(block, size);
  return call_free(block);
}

// Two threads, started ahead because starting one allocates, which could make a freed block live.
static struct Errand {
  void *(*call)(void *);
  void *block;
  void *others;  // for a busy thread to free first; of a size that no test uses
  Caller who;
  pthread_barrier_t meeting;
} errands[2];

// The thread stays alive, so that its end does not send its messages.
static void *run_errand(void *argument) {
  struct Errand *errand = argument;
  pthread_barrier_wait(&errand->meeting);
  if (errand->who == BUSY_OTHER) free_chain(errand->others);
  errand->call(errand->block);
  pthread_barrier_wait(&errand->meeting);
  for (;;) pause();
  return NULL;
}

static void have(Caller who, void *(*call)(void *), void *block) {
  static struct Errand *errand = errands;
  if (who == OWNER) {
    call(block);
    return;
  }
  errand->call = call;
  errand->block = block;
  errand->who = who;
  pthread_barrier_wait(&errand->meeting);
  pthread_barrier_wait(&errand->meeting);
  errand++;
}

static void misuse(void *address) {
  *named = address;
  have(caller, call_badly, address);
}

static void twice(void) {
  void *block = filled(size, 0);
  filled(size, 0);
  have(first_caller, call_free, block);
  misuse(block);
}

// The block may be live again by the time that a message about it is read.
static void twice_and_then_reused(void) {
  twice();
  for (size_t count = 0; count < 40; count++) CHECK(malloc(size) != NULL);
}

static void interior(void) { misuse((uint8_t *)filled(size, 0) + size / 32 * 16); }
static void misaligned(void) { misuse((uint8_t *)filled(size, 0) + 1); }

static void on_the_stack(void) {
  _Alignas(16) uint8_t bytes[64] = {0};
  misuse(bytes + 16);
}

static void unreadable(void) {
  misuse(mmap(NULL, MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}
static void near_null(void) { misuse((void *)16); }
static void past_all_addresses(void) { misuse((void *)-16); }

// The unmapped end of the block's own 64 MiB. Beyond that there may be another region.
static void far_past_a_block(void) { misuse((void *)((uintptr_t)malloc(16) | (64 * MIB - 16))); }

static _Noreturn void be_child(Misuse kind, int errors) {
  CHECK(dup2(errors, STDERR_FILENO) >= 0 && setrlimit(RLIMIT_CORE, &(struct rlimit){0}) == 0);
  for (struct Errand *errand = errands; errand < errands + COUNT(errands); errand++) {
    errand->others = chain(80, 80 * 1500, NULL);
    CHECK(pthread_barrier_init(&errand->meeting, NULL, 2) == 0);
    start(run_errand, errand);
  }
  kind.run();
  if (ends_by_exit) exit(0);
  malloc_trim(0);
  _exit(0);
}

static void expect_abort(Misuse kind) {
  int errors[2];
  CHECK(pipe(errors) == 0);
  pid_t child = fork();
  if (child == 0) be_child(kind, errors[1]);
  int32_t status = status_of(child);
  char line[512] = "";
  char address[32];
  CHECK(close(errors[1]) == 0 && read(errors[0], line, sizeof line - 1) >= 0 &&
        close(errors[0]) == 0);
  snprintf(address, sizeof address, "(%p): ", *named);
  bool aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
  bool is_one_line = strstr(line, "heapsmith: ") == line && !strstr(line + 1, "heapsmith: ");
  if (aborted && is_one_line && strstr(line, address) && strstr(line, kind.cause)) return;
  fprintf(stderr, "size %zu, callers %d then %d, realloc %d: wanted %s%s; got status %d and: %s\n",
          size, first_caller, caller, by_realloc, address, kind.cause, status, line);
  exit(1);
}

static void by_each_caller(Misuse kind) {
  for (size_t way = 0; way < 2 * (size_t)CALLERS; way++) {
    caller = (Caller)(way / 2);
    by_realloc = way % 2 != 0;
    expect_abort(kind);
  }
}

int main(int argc, char **argv) {
  static const size_t sizes[] = {32, 600, 5000, 100000, 3 * MIB};
  static void (*const foreign[])(void) = {on_the_stack, unreadable, near_null, past_all_addresses,
                                          far_past_a_block};
  named = mmap(NULL, sizeof *named, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  CHECK(named != MAP_FAILED);
  for (size_t at = 0; at < COUNT(sizes); at++) {
    size = sizes[at];
    if (argc > 1 && strtoul(argv[1], NULL, 10) != size) continue;
    for (first_caller = OWNER; first_caller < CALLERS; first_caller++) {
      by_each_caller((Misuse){twice, "freed already"});
      by_each_caller((Misuse){twice_and_then_reused, "freed already"});
    }
    by_each_caller((Misuse){interior, "interior"});
    by_each_caller((Misuse){misaligned, "interior"});
  }
  for (size_t at = 0; at < COUNT(foreign); at++) by_each_caller((Misuse){foreign[at], "foreign"});
  size = sizes[0];
  first_caller = OTHER;
  ends_by_exit = true;
  by_each_caller((Misuse){twice, "freed already"});
}
