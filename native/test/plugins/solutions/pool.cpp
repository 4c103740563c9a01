// An allocator in C++ that passes a handle about.

#include <stddef.h>
#include <stdint.h>

#include <map>
#include <vector>

struct Pool {
  uint8_t *next, *end;
  std::map<size_t, std::vector<void *>> spare;
  std::map<void *, size_t> sizes;
};

Pool *pool_open(void *memory, size_t size) {
  return new Pool{static_cast<uint8_t *>(memory), static_cast<uint8_t *>(memory) + size, {}, {}};
}

void *pool_malloc(Pool *pool, size_t size) {
  if (size > INT32_MAX) return nullptr;
  size = size / 16 * 16 + 16;
  std::vector<void *> &spare = pool->spare[size];
  if (!spare.empty()) {
    void *block = spare.back();
    spare.pop_back();
    return block;
  }
  if (size > static_cast<size_t>(pool->end - pool->next)) return nullptr;
  pool->sizes[pool->next] = size;
  return (pool->next += size) - size;
}

void pool_free(Pool *pool, void *block) { pool->spare[pool->sizes.at(block)].push_back(block); }

void pool_close(Pool *pool) { delete pool; }
