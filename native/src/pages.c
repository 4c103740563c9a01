// Every system call of the library.

#define _DEFAULT_SOURCE
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "heapsmith.h"

// For the Java binding alone, so not in heapsmith.h.
HEAPSMITH_API void *heapsmith_internal_map(size_t size, size_t is_table);
HEAPSMITH_API bool heapsmith_internal_give_back(uint8_t *start, size_t size, size_t even_locked);
HEAPSMITH_API bool heapsmith_internal_release(void *pages, size_t size);
HEAPSMITH_API bool heapsmith_internal_is_unlocked(void *pages, size_t size);
HEAPSMITH_API bool heapsmith_internal_fence_all_threads(void);

// From <linux/membarrier.h>, which old systems lack.
enum { FENCE_ALL_THREADS = 1 << 3, ALLOW_FENCING_ALL_THREADS = 1 << 4 };

enum { LOCK_ON_FAULT = 1, USUAL_TABLE = 64 << 20 };
#ifndef SYS_mlock2
#ifdef __x86_64__
#define SYS_mlock2 325
#else
#define SYS_mlock2 284
#endif
#endif

size_t heapsmith_page_size(void) { return (size_t)sysconf(_SC_PAGESIZE); }

// With huge pages, touching one byte would cost 2 MiB.
// A kernel that has none answers EINVAL, and a sandbox may forbid the call; both are harmless.
static bool avoid_huge_pages(void *pages, size_t size) {
  return madvise(pages, size, MADV_NOHUGEPAGE) == 0 || (errno != ENOMEM && errno != EAGAIN);
}

void *heapsmith_pages_map(size_t size) {
  void *pages =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) return NULL;
  if (avoid_huge_pages(pages, size)) return pages;
  heapsmith_pages_unmap(pages, size);
  return NULL;
}

// Unmapping fails if it would split a mapping past the system's count. The pages can still go.
void heapsmith_pages_unmap(void *pages, size_t size) {
  if (munmap(pages, size) != 0) heapsmith_internal_release(pages, size);
}

// False if the pages may keep their bytes, as locked ones do.
bool heapsmith_internal_release(void *pages, size_t size) {
  return madvise(pages, size, MADV_DONTNEED) == 0;
}

// On anonymous memory this does nothing but fail for locked pages.
bool heapsmith_internal_is_unlocked(void *pages, size_t size) {
  return msync(pages, size, MS_ASYNC | MS_INVALIDATE) == 0;
}

// Unlocks the pages, and where the system can, has each locked again once it is touched.
static bool lock_on_fault(void *pages, size_t size) {
  return syscall(SYS_mlock2, pages, size, LOCK_ON_FAULT) == 0 || munlock(pages, size) == 0;
}

// Under mlockall(MCL_FUTURE) a writable mapping is filled at once, so this one starts unwritable.
// The system sets memory aside for a table of usual size, as it does for the Java heap.
void *heapsmith_internal_map(size_t size, size_t is_table) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | (is_table && size <= USUAL_TABLE ? 0 : MAP_NORESERVE);
  void *pages = mmap(NULL, size, PROT_NONE, flags, -1, 0);
  if (pages == MAP_FAILED) return NULL;
  if (avoid_huge_pages(pages, size) &&
      (heapsmith_internal_is_unlocked(pages, size) || lock_on_fault(pages, size)) &&
      mprotect(pages, size, PROT_READ | PROT_WRITE) == 0) {
    return pages;
  }
  heapsmith_pages_unmap(pages, size);
  return NULL;
}

// True if the range now reads as zeros. Where the system's pages are larger than the core's, its
// ends can only be cleared.
bool heapsmith_internal_give_back(uint8_t *start, size_t size, size_t even_locked) {
  size_t lead = -(uintptr_t)start % heapsmith_page_size();
  if (lead > size) lead = size;
  size_t whole = (size - lead) & -heapsmith_page_size();
  if (even_locked && munlock(start + lead, whole) != 0) return false;
  bool has_left = heapsmith_internal_release(start + lead, whole);
  if (even_locked && !lock_on_fault(start + lead, whole)) return false;
  if (has_left) memset(start, 0, lead);
  if (has_left) memset(start + lead + whole, 0, size - lead - whole);
  return has_left;
}

// Makes every running thread of the process pass a memory barrier.
bool heapsmith_internal_fence_all_threads(void) {
  if (syscall(SYS_membarrier, FENCE_ALL_THREADS, 0, 0) == 0) return true;
  return syscall(SYS_membarrier, ALLOW_FENCING_ALL_THREADS, 0, 0) == 0 &&
         syscall(SYS_membarrier, FENCE_ALL_THREADS, 0, 0) == 0;
}

void heapsmith_pages_release(void *start, size_t size) {
  size_t page = heapsmith_page_size();
  size_t lead = -(uintptr_t)start % page;
  if (size < lead + page) return;
  uint8_t *pages = (uint8_t *)start + lead;
  size_t whole = (size - lead) / page * page;
  // Locked pages stay, but must read as zeros all the same.
  if (!heapsmith_internal_release(pages, whole)) memset(pages, 0, whole);
}

size_t heapsmith_pages_resident(void *pages, size_t size) {
  uint8_t in_memory[1024];
  size_t page = heapsmith_page_size();
  size_t count = (size + page - 1) / page;
  size_t resident = 0;
  for (size_t done = 0; done < count; done += sizeof in_memory) {
    size_t step = count - done < sizeof in_memory ? count - done : sizeof in_memory;
    // What cannot be asked about counts as resident.
    if (mincore((uint8_t *)pages + done * page, step * page, in_memory) != 0) {
      memset(in_memory, errno != ENOMEM, step);
    }
    for (size_t i = 0; i < step; i++) resident += in_memory[i] & 1U;
  }
  return resident * page;
}
