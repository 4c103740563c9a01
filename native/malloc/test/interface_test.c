// What each function promises.

#include "testing.h"

#include <sys/mman.h>

#include "heapsmith-malloc.h"

// Either side of each change of method.
static const size_t SIZES[] = {
    0,        1,        16,           17,    512, 513,     4096,   32 * KIB - 1,
    32 * KIB, 64 * KIB, 64 * KIB + 1, 99999, MIB, 5 * MIB, 8 * MIB};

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

static void malloc_info_reports_this_heap(void) {
  char text[1024] = "";
  FILE *stream = fmemopen(text, sizeof text, "w");
  void *block = malloc(3 * MIB);
  CHECK(stream && malloc_info(1, stream) == -1 && errno == EINVAL);
  CHECK(malloc_info(0, stream) == 0 && fclose(stream) == 0);
  CHECK(strstr(text, "<total type=\"mmap\" count=\"1\" size=\"3145728\"/>") != NULL);
  CHECK(strstr(text, "<malloc version=") == text && strstr(text, "</malloc>\n") != NULL);
  free(block);
}

// glibc would refuse this value of M_MXFAST.
static void mallopt_accepts_any_option(void) { CHECK(mallopt(1, 1 << 20) == 1); }

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void *__libc_valloc(size_t size);
void *__libc_pvalloc(size_t size);
void __libc_free(void *block);

static void glibcs_other_names_reach_this_heap(void) {
  void *blocks[] = {__libc_malloc(9),       __libc_calloc(9, 1), __libc_realloc(malloc(1), 900),
                    __libc_memalign(64, 9), __libc_valloc(9),    __libc_pvalloc(9)};
  for (size_t at = 0; at < COUNT(blocks); at++) {
    CHECK(malloc_usable_size(blocks[at]) >= 9);
    free(blocks[at]);
  }
  __libc_free(malloc(9));
}

static void the_header_reads_and_steers_this_heap(void) {
  CHECK(heapsmith_malloc_is_active() && heapsmith_malloc_give_back_after(600000));
  int64_t before = heapsmith_malloc_live();
  void *blocks = chain(1024, 8 * MIB, NULL);
  CHECK(heapsmith_malloc_live() - before == (int64_t)(8 * MIB));
  free_chain(blocks);
  CHECK(heapsmith_malloc_live() == before && heapsmith_malloc_held() > (int64_t)(8 * MIB));
  CHECK(heapsmith_malloc_trim() && heapsmith_malloc_held() < (int64_t)MIB);
  CHECK(!heapsmith_malloc_give_back_after(-1) && heapsmith_malloc_control(99, 0) == -1);

  CHECK(heapsmith_malloc_give_back_after(0));
  free(filled(8 * MIB, 1));
  CHECK(heapsmith_malloc_held() < (int64_t)MIB);
}

// Every word of each freed block is overwritten: with zeros, ones, and the address of a live block.
static void writes_to_freed_blocks_mislead_nothing(void) {
  enum { BLOCKS = 60 };
  CHECK(heapsmith_malloc_give_back_after(600000));  // pages that have gone back cannot be written
  for (size_t round = 0; round < 3 * 5; round++) {
    size_t size = (size_t[]){32, 600, 4000, 50000, 100000}[round / 3];
    uintptr_t *blocks[BLOCKS];
    for (size_t at = 0; at < BLOCKS; at++) blocks[at] = filled(size, (uint8_t)at);
    uintptr_t word = (uintptr_t[]){0, UINTPTR_MAX, (uintptr_t)blocks[0]}[round % 3];
    for (size_t at = 1; at < BLOCKS; at += 2) {
      free(blocks[at]);
      for (size_t index = 0; index < size / sizeof word; index++) blocks[at][index] = word;
    }
    for (size_t at = 1; at < BLOCKS; at += 2) blocks[at] = filled(size, (uint8_t)at);
    for (size_t at = 0; at < BLOCKS; at++) {
      CHECK(is_all(blocks[at], size, (uint8_t)at));
      free(blocks[at]);
    }
  }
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
      TEST(malloc_info_reports_this_heap),
      TEST(mallopt_accepts_any_option),
      TEST(glibcs_other_names_reach_this_heap),
      TEST(the_header_reads_and_steers_this_heap),
      TEST(writes_to_freed_blocks_mislead_nothing),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
