// What the recorder's tests record: `program SCENE [COUNT]`. It uses no stdio, so every call in
// its trace is one that is written here.
#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// NOLINTBEGIN(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI): the scenes
// leak blocks and ask for zero bytes on purpose

enum { THREADS = 4, SHARED_BLOCKS = 64, THREAD_SIZE = 2000 };

static char *self;
static uint64_t count = 1;
static void *_Atomic shared[SHARED_BLOCKS];

static void require(int32_t holds) {
  if (!holds) _exit(99);
}

static void every_call(void) {
  volatile size_t too_much = SIZE_MAX / 2;
  void *block = malloc(10);
  void *zeroed = calloc(4, 5);
  block = realloc(block, 300000);
  require(!malloc(too_much) && !calloc(too_much, 4) && !realloc(zeroed, too_much));
  require(!reallocarray(NULL, too_much, 4) && errno == ENOMEM);
  free(NULL);
  free(block);
  require(!realloc(realloc(NULL, 30), 0));
  require(posix_memalign(&block, 3, 40) == EINVAL && posix_memalign(&block, 64, 40) == 0);
  require(reallocarray(block, 5, 10) && aligned_alloc(64, 128) && memalign(32, 60));
  require(valloc(70) && pvalloc(80) && malloc(0));
}

static void churn(void) {
  errno = EDOM;
  for (uint64_t i = 0; i < count; i++) free(malloc(16 + i % 100));
  require(errno == EDOM);
}

// Sizes are past glibc's per-thread caches, so addresses pass quickly from thread to thread.
static void *trade_blocks(void *unused) {
  for (uint64_t i = 0; i < count; i++) {
    void *block = realloc(malloc(THREAD_SIZE), 2 * THREAD_SIZE);
    free(atomic_exchange(&shared[i % SHARED_BLOCKS], block));
  }
  return unused;
}

static void with_threads(void (*meanwhile)(void)) {
  pthread_t threads[THREADS];
  mallopt(M_ARENA_MAX, 1);
  for (size_t i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, trade_blocks, NULL);
  if (meanwhile) meanwhile();
  for (size_t i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  for (size_t i = 0; i < SHARED_BLOCKS; i++) free(shared[i]);
}

static void fork_often(void) {
  for (size_t i = 0; i < 20; i++) {
    if (fork() == 0) _exit(!malloc(7));
    wait(NULL);
  }
}

static void threads(void) { with_threads(NULL); }

static void threads_and_forks(void) { with_threads(fork_often); }

static void share_blocks_with(int64_t (*split)(void)) {
  void *freed = malloc(1);
  void *resized = malloc(2);
  if (split() == 0) {
    free(freed);
    free(realloc(resized, 3));
    _exit(0);
  }
  wait(NULL);
  free(freed);
}

static int64_t by_fork(void) { return fork(); }

static int64_t by_clone(void) { return syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0); }

static void forks(void) { share_blocks_with(by_fork); }

static void clones(void) { share_blocks_with(by_clone); }

static void execs(void) {
  require(malloc(1) != NULL);
  execl(self, self, "churn", NULL);
}

static void vforks(void) {
  void *block = malloc(1);
  // NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.vfork): it is what the scene tests
  if (vfork() == 0) {
    execl(self, self, "churn", NULL);
    _exit(1);
  }
  wait(NULL);
  free(block);
}

static void closes_descriptors(void) {
  for (int32_t file = 0; file < 1024; file++) close(file);
  require(chdir("/") == 0 && clearenv() == 0);
  churn();
  require(dup(0) < 0);
}

static void limits_files(void) {
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){60000, 60000});
  churn();
}

static void is_killed(void) {
  churn();
  raise(SIGKILL);
}

static void waits(void) {
  signal(SIGINT, SIG_DFL);
  churn();
  require(write(STDOUT_FILENO, "\n", 1) == 1);
  sleep(60);
}

// NOLINTEND(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI)

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    void (*play)(void);
  } SCENES[] = {
      {"every-call", every_call},
      {"churn", churn},
      {"threads", threads},
      {"threads-and-forks", threads_and_forks},
      {"fork", forks},
      {"clone", clones},
      {"exec", execs},
      {"vfork", vforks},
      {"close", closes_descriptors},
      {"limit", limits_files},
      {"kill", is_killed},
      {"wait", waits},
  };
  self = argv[0];
  if (argc > 2) count = strtoull(argv[2], NULL, 10);
  for (size_t i = 0; argc > 1 && i < sizeof SCENES / sizeof *SCENES; i++) {
    if (strcmp(argv[1], SCENES[i].name) == 0) SCENES[i].play();
  }
  return 0;
}
