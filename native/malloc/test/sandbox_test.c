// The malloc makes only the system calls that the manual lists, and can do without the optional.

#include "filter.h"

static void use_every_part(void) {
  for (size_t size = 100; size < 100 * MIB; size *= 25) free_chain(chain(size, 24 * MIB, NULL));
  uint8_t *block = filled(MIB, 7);
  for (size_t size = 2 * MIB; size < 100 * MIB; size *= 2) {
    CHECK((block = realloc(block, size)) != NULL && is_all(block, MIB, 7));
  }
  free(block);
  malloc_trim(0);
  for (size_t size = 100; size < 100 * MIB; size *= 25) {
    CHECK((block = calloc(size, 1)) != NULL && is_all(block, size, 0));
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM);
  }
}

static void *use_a_cache(void *unused) { return unused ? NULL : free_chain(chain(64, MIB, NULL)); }

// systemd's @system-service and Docker's default profile allow each of these.
static void any_call_that_is_not_listed_would_end_the_process(void) {
  static const uint32_t listed[] = {
      SYS_mmap, SYS_munmap, SYS_mprotect,   SYS_mremap,        SYS_futex, SYS_madvise,   SYS_openat,
      SYS_read, SYS_close,  SYS_membarrier, SYS_clock_gettime, SYS_write, SYS_exit_group};
  run_and_sleep(use_a_cache, NULL);
  filter_calls(listed, COUNT(listed), SECCOMP_RET_ALLOW, SECCOMP_RET_TRAP);
  use_every_part();
}

static void each_optional_call_may_be_refused(void) {
  static const uint32_t optional[] = {SYS_membarrier, SYS_madvise, SYS_mremap, SYS_openat};
  for (size_t at = 0; at < COUNT(optional); at++) {
    pid_t child = fork();
    if (child == 0) {
      run_and_sleep(use_a_cache, NULL);
      refuse_call(optional[at]);
      use_every_part();
      _exit(0);
    }
    CHECK(status_of(child) == 0);
  }
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(any_call_that_is_not_listed_would_end_the_process),
      TEST(each_optional_call_may_be_refused),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
