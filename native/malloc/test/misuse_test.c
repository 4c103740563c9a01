// Every kind of bad call, of every size and from any thread, aborts in that call with one line, and
// with every live block as it was.
// usage: misuse_test [ONLY_SIZE]

#include "testing.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>

typedef struct {
  void (*run)(void);
  const char *cause;
} Misuse;

// What the child is to do.
static size_t size;
static bool by_realloc, by_other_thread;

// What the child tells the parent.
static volatile struct {
  void *address;
  bool was_in_call, was_intact;
} * outcome;

static uint8_t *neighbours[3];
static _Thread_local volatile bool is_in_bad_call;

// Of a large block, the first pages will do.
static size_t watched_bytes(void) { return size < 16 * KIB ? size : 16 * KIB; }

static void on_abort(int signal) {
  (void)signal;
  outcome->was_in_call = is_in_bad_call;
  outcome->was_intact = true;
  for (size_t at = 0; at < COUNT(neighbours); at++) {
    if (neighbours[at] && !is_all(neighbours[at], watched_bytes(), 64)) outcome->was_intact = false;
  }
}

static void call_badly(void) {
  is_in_bad_call = true;
  if (by_realloc) {
    CHECK(realloc(outcome->address, 2 * size) != NULL);
  } else {
    free(outcome->address);
  }
  is_in_bad_call = false;
}

// It is started ahead because starting a thread allocates, which could make a freed block live.
static pthread_t other;
static _Atomic bool is_other_ready, may_other_go;

static void *await_turn(void *unused) {
  free_chain(chain(80, 80 * 50, NULL));  // so that it has a cache; no test uses this size
  is_other_ready = true;
  while (!may_other_go) sched_yield();
  call_badly();
  return unused;
}

static void misuse(void *address) {
  outcome->address = address;
  may_other_go = by_other_thread;
  if (by_other_thread) {
    join(other);
  } else {
    call_badly();
  }
}

static void *take_middle(void) {
  void *block = neighbours[1];
  neighbours[1] = NULL;
  return block;
}

static void twice(void) {
  void *block = take_middle();
  free(block);
  misuse(block);
}

static void twice_with_a_trim_between(void) {
  void *block = take_middle();
  free(block);
  malloc_trim(0);
  misuse(block);
}

static void in_a_race(void) {
  outcome->address = take_middle();
  may_other_go = true;
  call_badly();
  join(other);
}

static void interior(void) { misuse(neighbours[1] + size / 32 * 16); }
static void misaligned(void) { misuse(neighbours[1] + 1); }

static void on_the_stack(void) {
  _Alignas(16) uint8_t bytes[64] = {0};
  misuse(bytes + 16);
}

static void in_static_data(void) {
  static _Alignas(16) uint8_t bytes[64];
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
  CHECK(sigaction(SIGABRT, &(struct sigaction){.sa_handler = on_abort}, NULL) == 0);
  for (size_t at = 0; at < COUNT(neighbours); at++) {
    CHECK((neighbours[at] = malloc(size)) != NULL);
    memset(neighbours[at], 64, watched_bytes());
  }
  if (by_other_thread) other = start(await_turn, NULL);
  while (by_other_thread && !is_other_ready) sched_yield();
  kind.run();
  _exit(0);
}

static void expect_abort(Misuse kind) {
  int errors[2];
  CHECK(pipe(errors) == 0);
  outcome->was_in_call = outcome->was_intact = false;
  pid_t child = fork();
  if (child == 0) be_child(kind, errors[1]);
  int32_t status = status_of(child);
  char line[512] = "";
  char start[64];
  CHECK(close(errors[1]) == 0 && read(errors[0], line, sizeof line - 1) >= 0 &&
        close(errors[0]) == 0);
  snprintf(start, sizeof start, "heapsmith: %s(%p): ", by_realloc ? "realloc" : "free",
           outcome->address);
  bool aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT && outcome->was_in_call;
  bool is_one_line = strstr(line, start) == line && !strstr(line + 1, "heapsmith: ");
  if (aborted && outcome->was_intact && is_one_line && strstr(line, kind.cause)) return;
  fprintf(stderr,
          "size %zu, other thread %d: wanted %s%s; got status %d, in call %d, intact %d: %s\n",
          size, by_other_thread, start, kind.cause, status, outcome->was_in_call,
          outcome->was_intact, line);
  exit(1);
}

static void in_each_way(Misuse kind) {
  for (size_t way = 0; way < 4; way++) {
    by_other_thread = way / 2 != 0;
    by_realloc = way % 2 != 0;
    expect_abort(kind);
  }
}

int main(int argc, char **argv) {
  static const size_t sizes[] = {32, 600, 5000, 100000, 3 * MIB, 40 * MIB};
  static void (*const foreign[])(void) = {on_the_stack, in_static_data,     unreadable,
                                          near_null,    past_all_addresses, far_past_a_block};
  outcome = mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  CHECK(outcome != MAP_FAILED);
  for (size_t at = 0; at < COUNT(sizes); at++) {
    size = sizes[at];
    if (argc > 1 && strtoul(argv[1], NULL, 10) != size) continue;
    in_each_way((Misuse){interior, "interior"});
    in_each_way((Misuse){misaligned, "interior"});
    in_each_way((Misuse){twice, "freed already"});
    // Once a whole region has gone back, its addresses are foreign.
    in_each_way((Misuse){twice_with_a_trim_between, ""});
    by_other_thread = true;
    by_realloc = false;
    for (size_t round = 0; round < 10; round++) expect_abort((Misuse){in_a_race, "freed already"});
  }
  size = sizes[0];
  by_realloc = true;
  for (size_t round = 0; round < 50; round++) expect_abort((Misuse){in_a_race, "freed already"});
  for (size_t at = 0; at < COUNT(foreign); at++) in_each_way((Misuse){foreign[at], "foreign"});
}
