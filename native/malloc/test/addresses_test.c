// Addresses and mappings are limited too, so the malloc takes them in step with its use.

#include "testing.h"

#include <sys/mman.h>
#include <sys/resource.h>

static size_t addresses(void) { return process_status("VmSize:") * KIB; }

static size_t mappings(void) {
  FILE *maps = fopen("/proc/self/maps", "r");
  CHECK(maps != NULL);
  size_t lines = 0;
  for (int letter = 0; (letter = fgetc(maps)) != EOF;) lines += letter == '\n';
  CHECK(fclose(maps) == 0);
  return lines;
}

static void *keep_a_little(void *unused) { return unused ? NULL : chain(100, 10 * KIB, NULL); }

static void threads_reserve_no_addresses(void) {
  size_t before = addresses();
  for (size_t thread = 0; thread < 50; thread++) run_and_sleep(keep_a_little, NULL);
  CHECK(addresses() < before + 50 * STACK + 16 * MIB);
}

static void a_limit_that_is_set_late_leaves_room(void) {
  run_and_sleep(keep_a_little, NULL);
  CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){512 * MIB, 512 * MIB}) == 0);
  size_t got = 0;
  while (malloc(MIB)) got++;
  CHECK(errno == ENOMEM && got > 450);
}

// 8 MiB is the usual limit for a user with no privileges.
static void all_memory_can_be_locked(void) {
  enum { NOBODY = 65534 };
  struct rlimit limit;
  CHECK(getrlimit(RLIMIT_MEMLOCK, &limit) == 0);
  if (limit.rlim_max < 8 * MIB) {
    fprintf(stderr, "skipped: this user may lock less than 8 MiB\n");
    return;
  }
  if (IS_OLD_GLIBC) {
    fprintf(stderr, "skipped: this glibc's own libraries span more than 8 MiB\n");
    return;
  }
  CHECK(setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){8 * MIB, 8 * MIB}) == 0);
  // The root of a user namespace may have no other user to become, but is held to the limit anyway.
  if (geteuid() == 0) CHECK(setuid(NOBODY) == 0 || errno == EINVAL);
  keep_a_little(NULL);
  CHECK(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
  free_chain(chain(100, MIB, NULL));
  malloc_trim(0);
  void *block = calloc(MIB, 1);
  CHECK(block && is_all(block, MIB, 0));
}

static void trimming_gives_addresses_back(void) {
  size_t before = process_status("VmData:") * KIB;
  for (size_t size = 300; size < 30 * MIB; size *= 30) {
    free_chain(chain(size, 100 * MIB, NULL));
    malloc_trim(0);
    CHECK(process_status("VmData:") * KIB < before + 6 * MIB);
  }
}

// More blocks than the 65,530 mappings that a process may have. Their pages stay untouched.
static void blocks_that_have_grown_share_mappings(void) {
  static void *blocks[70000];
  for (size_t at = 0; at < COUNT(blocks); at++) {
    void *block = malloc(250 * KIB);
    uintptr_t before = (uintptr_t)block;
    CHECK((blocks[at] = realloc(block, 260 * KIB)) != NULL);
    // A gap with no room to grow is filled, or each later block would start there and be copied.
    if ((uintptr_t)blocks[at] != before) CHECK(malloc(250 * KIB) != NULL);
    if (at % 100 == 0) CHECK(resident() < 512 * MIB);
  }
  CHECK(mappings() < 2000);
  for (size_t at = 0; at < COUNT(blocks); at += 2) free(blocks[at]);
  malloc_trim(0);
  CHECK(mappings() < 2000);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(threads_reserve_no_addresses),
      TEST(a_limit_that_is_set_late_leaves_room),
      TEST(all_memory_can_be_locked),
      TEST(trimming_gives_addresses_back),
      TEST(blocks_that_have_grown_share_mappings),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
