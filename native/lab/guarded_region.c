#define _GNU_SOURCE
#include "guarded_region.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "channel.h"
#include "heapsmith.h"

static uint8_t *end_of_guards(Region region) {
  return region.start + region.size + region.slack + GUARD_BYTES;
}

Region region_map(size_t size, uintptr_t start) {
  Region region = {.size = size, .slack = -size % heapsmith_page_size()};
  size_t alignment = heapsmith_page_size();
  while (alignment <= size / 2) alignment *= 2;
  void *wanted = start ? (void *)(start - GUARD_BYTES) : NULL;
  size_t reserved = alignment + size + region.slack + 2UL * GUARD_BYTES;
  uint8_t *first =
      mmap(wanted, reserved, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (first == MAP_FAILED) give_up("cannot map the heap", strerror(errno));
  size_t lead = -(uintptr_t)(first + GUARD_BYTES) % alignment;
  region.start = first + lead + GUARD_BYTES;
  if (lead > 0) munmap(first, lead);
  munmap(end_of_guards(region), alignment - lead);
  if (mprotect(region.start, size, PROT_READ | PROT_WRITE) != 0)
    give_up("cannot map the heap", strerror(errno));
  return region;
}

void region_unmap(Region region) {
  munmap(region.start - GUARD_BYTES, region.size + region.slack + 2UL * GUARD_BYTES);
}

bool region_guards(Region region, const void *address) {
  uintptr_t at = (uintptr_t)address;
  uintptr_t start = (uintptr_t)region.start;
  return at < start ? start - at <= GUARD_BYTES
                    : at - start >= region.size && at < (uintptr_t)end_of_guards(region);
}
