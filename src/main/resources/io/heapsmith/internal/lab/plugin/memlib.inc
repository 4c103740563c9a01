// The malloc lab's memlib, over the region. Each function is weak, so that the allocator's own wins.

#define WEAK __attribute__((weak))
#define SPELT_WITH_MM(name) extern __typeof__(mem_##name) mm_##name __attribute__((weak, alias("mem_" #name)))

static uint8_t *heap_start;
static size_t heap_size, heap_limit, most_mapped;
static bool ran_out;

WEAK void mem_init(void) {}
WEAK void mem_deinit(void) {}
WEAK void mem_reset_brk(void) { heap_size = 0; }
WEAK void *mem_heap_lo(void) { return heap_start; }
WEAK void *mem_heap_hi(void) { return heap_start + heap_size - 1; }
WEAK size_t mem_heapsize(void) { return heap_size; }
WEAK size_t mem_pagesize(void) { return (size_t)sysconf(_SC_PAGESIZE); }
WEAK void *mem_memcpy(void *to, const void *from, size_t bytes) { return memmove(to, from, bytes); }
WEAK void *mem_memset(void *to, int value, size_t bytes) { return memset(to, value, bytes); }
WEAK void mem_write(void *to, uint64_t value, size_t bytes) { memcpy(to, &value, bytes); }

WEAK uint64_t mem_read(const void *from, size_t bytes) {
  uint64_t value = 0;
  memcpy(&value, from, bytes);
  return value;
}

WEAK void *mem_sbrk(intptr_t increment) {
  if (increment < 0 || (size_t)increment > heap_limit - heap_size) {
    ran_out = true;
    return (void *)-1;
  }
  heap_size += (size_t)increment;
  return heap_start + heap_size - increment;
}

// Some courses have these two in place of mem_sbrk. Their pages lie outside the region.
WEAK void *mem_map(size_t bytes) {
  void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return NULL;
  heap_size += bytes;
  if (heap_size > most_mapped) most_mapped = heap_size;
  return pages;
}

WEAK void mem_unmap(void *pages, size_t bytes) {
  if (munmap(pages, bytes) != 0) abort();
  heap_size -= bytes;
}

SPELT_WITH_MM(sbrk);
SPELT_WITH_MM(heap_lo);
SPELT_WITH_MM(heap_hi);
SPELT_WITH_MM(heapsize);
SPELT_WITH_MM(pagesize);
SPELT_WITH_MM(memcpy);
SPELT_WITH_MM(memset);

size_t heapsmith_glue_heap_size(void) { return most_mapped ? most_mapped : heap_size; }
