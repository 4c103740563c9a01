// Every system call of the library.

#define _DEFAULT_SOURCE
#include <sys/mman.h>
#include <unistd.h>

#include "heapsmith.h"

size_t heapsmith_page_size(void) { return (size_t)sysconf(_SC_PAGESIZE); }

void *heapsmith_pages_map(size_t size) {
  void *pages =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) return NULL;
  // With huge pages, touching one byte would cost 2 MiB.
  madvise(pages, size, MADV_NOHUGEPAGE);
  return pages;
}

void heapsmith_pages_unmap(void *pages, size_t size) { munmap(pages, size); }

void heapsmith_pages_release(void *start, size_t size) {
  size_t page = heapsmith_page_size();
  size_t lead = -(uintptr_t)start % page;
  if (size < lead + page) return;
  madvise((uint8_t *)start + lead, (size - lead) / page * page, MADV_DONTNEED);
}

size_t heapsmith_pages_resident(void *pages, size_t size) {
  uint8_t in_memory[1024];
  size_t page = heapsmith_page_size();
  size_t count = (size + page - 1) / page;
  size_t resident = 0;
  for (size_t done = 0; done < count; done += sizeof in_memory) {
    size_t step = count - done < sizeof in_memory ? count - done : sizeof in_memory;
    if (mincore((uint8_t *)pages + done * page, step * page, in_memory) != 0) break;
    for (size_t i = 0; i < step; i++) resident += in_memory[i] & 1U;
  }
  return resident * page;
}
