// What each function promises.

#include "testing.h"

#include <sys/mman.h>

// Either side of each change of method.
static const size_t SIZES[] = {0,    1,     8,     16,     17,        112,           113,    1036,
                               1037, 40000, 99999, 262143, 256 * KIB, 256 * KIB + 1, 5 * MIB};

static void blocks_are_aligned_apart_and_as_large_as_they_say(void) {
  uint8_t *blocks[3 * COUNT(SIZES)];
  for (size_t at = 0; at < COUNT(blocks); at++) {
    blocks[at] = malloc(SIZES[at / 3]);
    CHECK(blocks[at] && (uintptr_t)blocks[at] % 16 == 0);
    CHECK(malloc_usable_size(blocks[at]) >= SIZES[at / 3]);
    memset(blocks[at], (uint8_t)at, malloc_usable_size(blocks[at]));
  }
  for (size_t at = 0; at < COUNT(blocks); at++) {
    CHECK(is_all(blocks[at], malloc_usable_size(blocks[at]), (uint8_t)at));
    free(blocks[at]);
  }
}

static void any_alignment_is_met(void) {
  for (size_t alignment = 8; alignment <= 64 * MIB; alignment *= 2) {
    for (size_t at = 0; at < COUNT(SIZES); at += 2) {
      void *blocks[3] = {memalign(alignment, SIZES[at]), aligned_alloc(alignment, SIZES[at])};
      CHECK(posix_memalign(&blocks[2], alignment, SIZES[at]) == 0);
      for (size_t which = 0; which < COUNT(blocks); which++) {
        CHECK(blocks[which] && (uintptr_t)blocks[which] % alignment == 0);
        CHECK(malloc_usable_size(blocks[which]) >= SIZES[at]);
        free(memset(blocks[which], 1, SIZES[at]));
      }
    }
  }
  size_t page = (size_t)getpagesize();
  void *whole = pvalloc(1);
  CHECK((uintptr_t)whole % page == 0 && malloc_usable_size(whole) >= page);
  CHECK((uintptr_t)valloc(1) % page == 0);
}

static void odd_alignments_are_treated_as_glibc_does(void) {
  static volatile size_t odd = 48;
  static volatile size_t largest = SIZE_MAX / 2 + 1;
  void *block = &block;
  CHECK(posix_memalign(&block, odd, 8) == EINVAL && posix_memalign(&block, 4, 8) == EINVAL);
  CHECK(posix_memalign(&block, 0, 8) == EINVAL && block == &block);
  CHECK(!aligned_alloc(odd, 8) && errno == EINVAL);
  CHECK((uintptr_t)memalign(odd, 8) % 64 == 0);
  CHECK(!memalign(SIZE_MAX - odd, 8) && errno == EINVAL);
  CHECK(!memalign(largest, 8) && errno == ENOMEM);
}

static bool is_refusal(const void *result) { return !result && errno == ENOMEM; }

#define CHECK_REFUSED(call) (errno = 0, CHECK(is_refusal(call)))

static void impossible_sizes_are_refused_and_harm_nothing(void) {
  static const volatile size_t impossible[] = {SIZE_MAX,     SIZE_MAX - 3,     SIZE_MAX - 4096,
                                               SIZE_MAX / 2, SIZE_MAX / 2 + 9, (size_t)1 << 47};
  for (size_t at = 0; at < COUNT(impossible); at++) {
    size_t size = impossible[at];
    CHECK_REFUSED(malloc(size));
    CHECK_REFUSED(calloc(size, 1));
    CHECK_REFUSED(calloc(size, 1 << 17));
    CHECK_REFUSED(memalign(MIB, size));
    CHECK_REFUSED(pvalloc(size));
    for (size_t old_size = 10; old_size < 10 * MIB; old_size *= 100) {
      void *block = filled(old_size, 7);
      CHECK_REFUSED(realloc(block, size));
      CHECK_REFUSED(reallocarray(block, size, 1 << 17));
      CHECK(posix_memalign(&block, 64, size) == ENOMEM && is_all(block, old_size, 7));
      free(block);
    }
  }
}

static void null_and_zero_are_treated_as_glibc_does(void) {
  free(NULL);
  CHECK(malloc_usable_size(NULL) == 0);
  void *block = realloc(NULL, 0);
  CHECK(block && block != calloc(0, 0));
  size_t live = mallinfo2().uordblks;
  CHECK(realloc(block, 0) == NULL && mallinfo2().uordblks < live);
}

static void free_keeps_errno(void) {
  for (size_t at = 0; at < COUNT(SIZES); at++) {
    void *block = malloc(SIZES[at]);
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM);
  }
}

static void calloc_clears_used_memory(void) {
  for (size_t size = 1; size < 50 * MIB; size = size * 3 + 1) {
    free(filled(size, 0xFF));
    void *block = calloc(size, 1);
    CHECK(block && is_all(block, size, 0));
    free(memset(block, 0xFF, size));
  }
}

static void realloc_keeps_the_bytes_between_any_two_sizes(void) {
  for (size_t from = 0; from < COUNT(SIZES); from++) {
    for (size_t to = 1; to < COUNT(SIZES); to++) {
      uint8_t *block = realloc(filled(SIZES[from], (uint8_t)to), SIZES[to]);
      CHECK(block && malloc_usable_size(block) >= SIZES[to]);
      CHECK(is_all(block, SIZES[from < to ? from : to], (uint8_t)to));
      free(memset(block, 0, SIZES[to]));
    }
  }
}

// A copy would make the untouched pages resident.
static void large_blocks_grow_without_copying(void) {
  size_t before = peak_resident();
  uint8_t *block = filled(MIB, 5);
  for (size_t size = 2 * MIB; size <= 256 * MIB; size += MIB) {
    block = realloc(block, size);
    CHECK(block != NULL);
  }
  CHECK(is_all(block, MIB, 5) && peak_resident() < before + 32 * MIB);
  free(block);
}

static void a_block_in_several_mappings_grows_without_copying(void) {
  size_t before = peak_resident();
  uint8_t *block = malloc(128 * MIB);
  CHECK(block && madvise(block + 3 * MIB, 60 * MIB, MADV_DONTDUMP) == 0);
  for (size_t at = 0; at < 128; at++) block[(at + 1) * MIB - 1] = (uint8_t)(at + 1);
  block = realloc(realloc(block, 200 * MIB), 400 * MIB);
  CHECK(block != NULL);
  for (size_t at = 0; at < 128; at++) CHECK(block[(at + 1) * MIB - 1] == at + 1);
  block[400 * MIB - 1] = 1;
  CHECK(peak_resident() < before + 32 * MIB);
  free(block);
}

static void mallinfo2_follows_the_live_bytes(void) {
  struct mallinfo2 before = mallinfo2();
  void *small = chain(1000, 1000000, NULL);
  void *large = malloc(MIB);
  struct mallinfo2 during = mallinfo2();
  CHECK(during.uordblks - before.uordblks >= 1000000 && during.uordblks - before.uordblks < MIB);
  CHECK(during.hblkhd - before.hblkhd == MIB && during.hblks == before.hblks + 1);
  CHECK(during.arena == during.uordblks + during.fordblks);
  free_chain(small);
  free(large);
  CHECK(mallinfo2().uordblks == before.uordblks && mallinfo2().hblkhd == before.hblkhd);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(blocks_are_aligned_apart_and_as_large_as_they_say),
      TEST(any_alignment_is_met),
      TEST(odd_alignments_are_treated_as_glibc_does),
      TEST(impossible_sizes_are_refused_and_harm_nothing),
      TEST(null_and_zero_are_treated_as_glibc_does),
      TEST(free_keeps_errno),
      TEST(calloc_clears_used_memory),
      TEST(realloc_keeps_the_bytes_between_any_two_sizes),
      TEST(large_blocks_grow_without_copying),
      TEST(a_block_in_several_mappings_grows_without_copying),
      TEST(mallinfo2_follows_the_live_bytes),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
