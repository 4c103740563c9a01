// The promises of heapsmith.h, where C can break them in ways that Java cannot see. The Java suite
// holds the same code to the rest.

#include "testing.h"

enum { REGION = 1 << 18, SLOTS = 200 };

static void refuses_regions_it_cannot_use(heapsmith_algorithm algorithm) {
  heapsmith_heap heap;
  uint8_t *region = dirty_region(REGION);
  size_t smallest = heapsmith_smallest_region(algorithm);
  CHECK(heapsmith_create(&heap, algorithm, region, smallest - 1) == HEAPSMITH_TOO_SMALL);
  CHECK(heapsmith_map(&heap, algorithm, 0) == HEAPSMITH_TOO_SMALL);
  CHECK(heapsmith_map(&heap, algorithm, HEAPSMITH_MAX_REGION + 1UL) == HEAPSMITH_TOO_LARGE);
  CHECK(heapsmith_map(&heap, (heapsmith_algorithm)99, REGION) == HEAPSMITH_UNKNOWN_ALGORITHM);
  CHECK(heapsmith_create(&heap, algorithm, NULL, REGION) == HEAPSMITH_MISALIGNED);
  CHECK(heapsmith_open(&heap, algorithm, region, REGION) == HEAPSMITH_DAMAGED);
  CHECK(heapsmith_create(&heap, algorithm, region + 1, REGION - 1) ==
        (algorithm == HEAPSMITH_COMPACT ? HEAPSMITH_OK : HEAPSMITH_MISALIGNED));
  CHECK(heapsmith_create(&heap, algorithm, region + 16, REGION - 16) == HEAPSMITH_OK);
  CHECK(heapsmith_allocate_aligned(&heap, 1, 16) != HEAPSMITH_NO_BLOCK);
  CHECK(heapsmith_allocate_aligned(&heap, 1, 32) == HEAPSMITH_NO_BLOCK);
  free(region);
}

static void works_in_every_size_from_the_smallest(heapsmith_algorithm algorithm) {
  size_t smallest = heapsmith_smallest_region(algorithm);
  for (size_t size = smallest; size < smallest + 9000; size += size < smallest + 600 ? 1 : 37) {
    heapsmith_heap heap;
    uint8_t *region = dirty_region(size);
    CHECK(heapsmith_create(&heap, algorithm, region, size) == HEAPSMITH_OK);
    size_t largest = stats_of(&heap).largest_free;
    CHECK(heapsmith_allocate(&heap, largest + 1) == HEAPSMITH_NO_BLOCK);
    heapsmith_block block = heapsmith_allocate(&heap, largest);
    CHECK(block != HEAPSMITH_NO_BLOCK && block + largest <= size);
    memset(region + block, 0xAB, largest);
    CHECK(heapsmith_check(&heap) == NULL);
    free(region);
  }
}

static void refuses_sizes_that_would_wrap(heapsmith_algorithm algorithm) {
  static const size_t SIZES[] = {SIZE_MAX, SIZE_MAX - 3, SIZE_MAX / 2, (1UL << 32) + 8, UINT32_MAX};
  heapsmith_heap heap;
  CHECK(heapsmith_map(&heap, algorithm, REGION) == HEAPSMITH_OK);
  heapsmith_block block = heapsmith_allocate(&heap, 8);
  for (size_t i = 0; i < sizeof SIZES / sizeof *SIZES; i++) {
    CHECK(heapsmith_allocate(&heap, SIZES[i]) == HEAPSMITH_NO_BLOCK);
    CHECK(heapsmith_allocate_aligned(&heap, SIZES[i], 64) == HEAPSMITH_NO_BLOCK);
    CHECK(heapsmith_reallocate(&heap, block, SIZES[i]) == HEAPSMITH_NO_BLOCK);
  }
  CHECK(heapsmith_allocate_zeroed(&heap, SIZE_MAX / 2 + 2, 2) == HEAPSMITH_NO_BLOCK);
  CHECK(heapsmith_allocate_aligned(&heap, 8, 0) == HEAPSMITH_NO_BLOCK);
  CHECK(heapsmith_allocate_aligned(&heap, 8, 48) == HEAPSMITH_NO_BLOCK);
  CHECK(heapsmith_allocate_aligned(&heap, 8, 8192) == HEAPSMITH_NO_BLOCK);
  CHECK(stats_of(&heap).failed == 19 && heapsmith_is_live(&heap, block));
  heapsmith_close(&heap);
}

static void converts_pointers_and_refuses_foreign_ones(heapsmith_algorithm algorithm) {
  heapsmith_heap heap;
  CHECK(heapsmith_map(&heap, algorithm, REGION) == HEAPSMITH_OK);
  heapsmith_block block = heapsmith_allocate(&heap, 8);
  uint8_t *pointer = heapsmith_pointer(&heap, block);
  CHECK(heapsmith_pointer(&heap, HEAPSMITH_NO_BLOCK) == NULL);
  CHECK(heapsmith_free(&heap, heapsmith_block_at(&heap, NULL)));
  CHECK(!heapsmith_free(&heap, heapsmith_block_at(&heap, &heap)));
  CHECK(!heapsmith_free(&heap, heapsmith_block_at(&heap, pointer - block)));
  CHECK(!heapsmith_free(&heap, block + (1UL << 32)));
  CHECK(heapsmith_free(&heap, heapsmith_block_at(&heap, pointer)));
  heapsmith_close(&heap);
}

static void touches_only_what_it_uses(heapsmith_algorithm algorithm) {
  enum { BLOCK = 8 << 20 };
  heapsmith_heap heap;
  CHECK(heapsmith_map(&heap, algorithm, HEAPSMITH_MAX_REGION) == HEAPSMITH_OK);
  heapsmith_block block = heapsmith_allocate_zeroed(&heap, 1, BLOCK);
  uint8_t *region = (uint8_t *)heapsmith_pointer(&heap, block) - block;
  size_t slack = 8 * heapsmith_page_size();
  size_t resident = heapsmith_pages_resident(region, HEAPSMITH_MAX_REGION);
  CHECK(resident >= BLOCK && resident <= BLOCK + slack);
  CHECK(heapsmith_free(&heap, block));
  heapsmith_trim(&heap);
  CHECK(heapsmith_pages_resident(region, HEAPSMITH_MAX_REGION) <= slack);
  CHECK(heapsmith_allocate(&heap, stats_of(&heap).largest_free) != HEAPSMITH_NO_BLOCK);
  CHECK(heapsmith_check(&heap) == NULL);
  heapsmith_close(&heap);
}

static void dumps_like_snprintf(heapsmith_algorithm algorithm) {
  heapsmith_heap heap;
  CHECK(heapsmith_map(&heap, algorithm, REGION) == HEAPSMITH_OK);
  char whole[1024];
  char cut[10];
  size_t length = heapsmith_dump(&heap, false, NULL, 0);
  CHECK(heapsmith_dump(&heap, false, whole, sizeof whole) == length && strlen(whole) == length);
  CHECK(heapsmith_dump(&heap, false, cut, sizeof cut) == length && strlen(cut) == sizeof cut - 1);
  heapsmith_close(&heap);
}

static void keeps_contents_under_churn_and_across_a_move(heapsmith_algorithm algorithm) {
  heapsmith_heap heap;
  uint8_t *region = dirty_region(REGION);
  CHECK(heapsmith_create(&heap, algorithm, region, REGION) == HEAPSMITH_OK);
  size_t largest = stats_of(&heap).largest_free;
  heapsmith_block blocks[SLOTS] = {0};
  size_t sizes[SLOTS] = {0};
  uint64_t random = 1;
  for (uint32_t call = 1; call <= 20000; call++) {
    uint32_t slot = next_random(&random) % SLOTS;
    size_t size = next_random(&random) % 3 ? next_random(&random) % (2U << call % 15) : 0;
    size_t alignment = call % 5 ? 1 : (size_t)1 << next_random(&random) % 13;
    heapsmith_block block = heapsmith_reallocate_aligned(&heap, blocks[slot], size, alignment);
    if (block == HEAPSMITH_NO_BLOCK && size != 0) continue;
    CHECK(block % alignment == 0 && heapsmith_usable_size(&heap, block) >= size);
    for (size_t i = 0; i < size && i < sizes[slot]; i++) CHECK(region[block + i] == slot);
    memset(region + block, (int32_t)slot, size);
    blocks[slot] = block;
    sizes[slot] = size;
    if (call % 500 == 0) {
      uint8_t *moved = memcpy(dirty_region(REGION), region, REGION);
      free(region);
      region = moved;
      CHECK(heapsmith_open(&heap, algorithm, region, REGION) == HEAPSMITH_OK);
    }
  }
  CHECK(heapsmith_free_batch(&heap, blocks, SLOTS) == SLOTS);
  CHECK(heapsmith_allocate(&heap, largest) != HEAPSMITH_NO_BLOCK);
  free(region);
}

int main(void) {
  ON_EVERY_ALGORITHM(refuses_regions_it_cannot_use);
  ON_EVERY_ALGORITHM(works_in_every_size_from_the_smallest);
  ON_EVERY_ALGORITHM(refuses_sizes_that_would_wrap);
  ON_EVERY_ALGORITHM(converts_pointers_and_refuses_foreign_ones);
  ON_EVERY_ALGORITHM(touches_only_what_it_uses);
  ON_EVERY_ALGORITHM(dumps_like_snprintf);
  ON_EVERY_ALGORITHM(keeps_contents_under_churn_and_across_a_move);
  return 0;
}
