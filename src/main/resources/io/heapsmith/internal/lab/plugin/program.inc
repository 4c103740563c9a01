// With 32 bits, a huge size stays huge.
#define HUGE(size) (sizeof(size_t) == 8 ? (size_t)(size) : (size_t)(size) | 0xffff0000)

// A block is filled with bytes of its own, and must keep them until it is freed.
static struct {
  uint8_t *at;
  size_t size;
  bool live;
} block[BLOCKS];

static uint8_t *region;

static void fail(const char *what, int32_t id) {
  fprintf(stderr, "block %d, of %zu bytes at %p, %s\n", id, block[id].size, (void *)block[id].at, what);
  abort();
}

static uint8_t byte_of(int32_t id, size_t index) {
  return (uint8_t)((id + 1) * 0x9E3779B97F4A7C15U >> index % 8 * 8) | 1;
}

static bool is_intact(int32_t id, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) {
    if (block[id].at[i] != byte_of(id, i)) return false;
  }
  return true;
}

static void check_blocks(void) {
  for (int32_t id = 0; id < BLOCKS; id++) {
    if (block[id].live && !is_intact(id, block[id].size)) fail("was overwritten", id);
  }
}

static void got(int32_t id, size_t size, bool zeroed, uint8_t *at) {
  if (!at) {
    fprintf(stderr, "a request for %zu bytes was refused\n", size);
    check_blocks();
    return;
  }
  size_t kept = !block[id].live ? 0 : size < block[id].size ? size : block[id].size;
  block[id].at = at;
  block[id].size = size;
  block[id].live = true;
  if (size > INT32_MAX) fail("is larger than any heap", id);
  if (size > 0 && at < region + HEAP && at + size > region && (at < region || at + size > region + HEAP))
    fail("crosses the region's edge", id);
  for (int32_t other = 0; other < BLOCKS; other++) {
    if (other != id && block[other].live && size > 0 && block[other].size > 0 &&
        at < block[other].at + block[other].size && block[other].at < at + size)
      fail("overlaps a live block", id);
  }
  if (!is_intact(id, kept)) fail("lost bytes when resized", id);
  for (size_t i = 0; i < size; i++) {
    if (zeroed && at[i] != 0) fail("is not zeroed", id);
    at[i] = byte_of(id, i);
  }
  check_blocks();
}

static void freed(int32_t id) {
  block[id].live = false;
  check_blocks();
}

// At the address that the fuzzer used, with 1 MiB at each end that nothing may touch. The heap's
// end is that of a page, so a size that is not whole pages moves its start.
static void map_region(void) {
  size_t guard = 1 << 20, pages = (HEAP + getpagesize() - 1) / getpagesize() * getpagesize();
  uint8_t *all = mmap((void *)(START - guard), pages + 2 * guard, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (all == MAP_FAILED || mprotect(all + guard, pages, PROT_READ | PROT_WRITE) != 0) {
    perror("cannot map the region");
    exit(2);
  }
  region = all + guard + (pages - HEAP) / 16 * 16;
}
