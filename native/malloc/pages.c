#define _GNU_SOURCE
#include "pages.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { SMALLEST_PAGE = 4096 };

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25  // since Linux 6.1
#endif

size_t pages_size(void) { return (size_t)getpagesize(); }

static bool advise(uint8_t *start, size_t size, int advice) {
  int saved = errno;
  bool done = madvise(start, size, advice) == 0;
  errno = saved;
  return done;
}

static uint8_t *map_aligned(size_t size, size_t alignment, int protection, int flags) {
  size_t slack = alignment > pages_size() ? alignment - pages_size() : 0;
  if (size > SIZE_MAX - slack) return NULL;
  int saved = errno;
  uint8_t *mapped =
      mmap(NULL, size + slack, protection, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  errno = saved;
  if (mapped == MAP_FAILED) return NULL;
  size_t lead = -(uintptr_t)mapped & (alignment - 1);
  pages_unmap(mapped, lead);
  pages_unmap(mapped + lead + size, slack - lead);
  return mapped + lead;
}

uint8_t *pages_map(size_t size, size_t alignment) {
  return map_aligned(size, alignment, PROT_READ | PROT_WRITE, 0);
}

uint8_t *pages_reserve(size_t size, size_t alignment) {
  uint8_t *start = map_aligned(size, alignment, PROT_NONE, MAP_NORESERVE);
  // Where huge pages are the default, each thread's first block would cost several of them.
  if (start) advise(start, size, MADV_NOHUGEPAGE);
  return start;
}

bool pages_commit(uint8_t *start, size_t size) {
  int saved = errno;
  bool done = mprotect(start, size, PROT_READ | PROT_WRITE) == 0;
  errno = saved;
  return done;
}

uint8_t *pages_remap(uint8_t *start, size_t size, size_t new_size) {
  int saved = errno;
  uint8_t *moved = mremap(start, size, new_size, MREMAP_MAYMOVE);
  errno = saved;
  return moved == MAP_FAILED ? NULL : moved;
}

// The system grows only what lies within one mapping, and checks that before it looks for room.
// The page after these bytes must be mapped, so that there is none.
static bool is_one_mapping(uint8_t *start, size_t size) {
  return mremap(start, size, size + pages_size(), 0) != MAP_FAILED || errno != EFAULT;
}

// The leading bytes that one mapping holds. The last page cannot be asked about, so it goes alone.
static size_t first_piece(uint8_t *start, size_t size) {
  size_t least = 1;
  size_t most = size / pages_size() - 1;
  while (least < most) {
    size_t middle = most - (most - least) / 2;
    if (is_one_mapping(start, middle * pages_size())) {
      least = middle;
    } else {
      most = middle - 1;
    }
  }
  return least * pages_size();
}

uint8_t *pages_remap_in_pieces(uint8_t *start, size_t size, size_t new_size) {
  uint8_t *moved = pages_remap(start, size, new_size);
  if (moved || !(moved = pages_map(new_size, 1))) return moved;
  int saved = errno;
  for (size_t done = 0, piece = 0; done < size; done += piece) {
    uint8_t *from = start + done;
    piece = first_piece(from, size - done);
    if (mremap(from, piece, piece, MREMAP_MAYMOVE | MREMAP_FIXED, moved + done) == MAP_FAILED) {
      memcpy(moved + done, from, piece);  // at the system's limit on mappings
      pages_unmap(from, piece);
    }
  }
  errno = saved;
  return moved;
}

void pages_unmap(uint8_t *start, size_t size) {
  int saved = errno;
  // Cutting a mapping in two fails at the system's limit on mappings. The memory can still go.
  if (size != 0 && munmap(start, size) != 0) pages_release(start, size);
  errno = saved;
}

bool pages_release(uint8_t *start, size_t size) { return advise(start, size, MADV_DONTNEED); }

// Collapsing works whatever the system's setting, so the setting has to be read to be respected.
static bool may_use_huge_pages(void) {
  enum { UNKNOWN, YES, NO };
  static _Atomic int32_t answer;
  if (answer == UNKNOWN) {
    int saved = errno;
    char setting[64] = "";
    long file = syscall(SYS_openat, AT_FDCWD, "/sys/kernel/mm/transparent_hugepage/enabled",
                        O_RDONLY | O_CLOEXEC);
    bool is_known = file >= 0 && syscall(SYS_read, file, setting, sizeof setting - 1) > 0;
    if (file >= 0) syscall(SYS_close, file);
    answer = is_known && !strstr(setting, "[never]") && pages_size() == SMALLEST_PAGE ? YES : NO;
    errno = saved;
  }
  return answer == YES;
}

// A huge page is dear where the kernel must compact memory for it, or a hypervisor must first back
// it. Each has an allowance, and no more are made once they have overrun it by the patience. One
// counts for little, since its thread may have been preempted. All are in microseconds.
enum { HUGE_ALLOWANCE = 1000, MOST_OVERRUN = 2000, HUGE_PATIENCE = 6000 };
static _Atomic int64_t huge_overrun;

static int64_t microseconds(void) {
  struct timespec now;
  if (clock_gettime(CLOCK_MONOTONIC, &now) != 0) return 0;
  return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static bool begin_huge(uint8_t *start) {
  return huge_overrun < HUGE_PATIENCE && may_use_huge_pages() &&
         advise(start, HUGE_PAGE, MADV_HUGEPAGE);
}

// A page stays huge when the advice is withdrawn. Left advised, the kernel would fill in again
// whatever is given back.
static bool end_huge(uint8_t *start, int64_t began) {
  int64_t overrun = microseconds() - began - HUGE_ALLOWANCE;
  if (overrun > 0 || huge_overrun > 0)
    huge_overrun += overrun < MOST_OVERRUN ? overrun : MOST_OVERRUN;
  return advise(start, HUGE_PAGE, MADV_NOHUGEPAGE);
}

bool pages_fill_huge(uint8_t *start) {
  int64_t began = microseconds();
  if (!begin_huge(start)) return false;
  *(volatile uint8_t *)start = 0;
  return end_huge(start, began);
}

void pages_make_huge(uint8_t *start) {
  int64_t began = microseconds();
  if (!begin_huge(start)) return;
  advise(start, HUGE_PAGE, MADV_COLLAPSE);
  end_huge(start, began);
}

bool pages_are_dense(uint8_t *start) {
  uint8_t in_memory[HUGE_PAGE / SMALLEST_PAGE];
  int saved = errno;
  bool known = mincore(start, HUGE_PAGE, in_memory) == 0;
  errno = saved;
  size_t count = HUGE_PAGE / pages_size();
  size_t resident = 0;
  for (size_t page = 0; known && page < count; page++) resident += in_memory[page] & 1U;
  return resident >= count - count / 16;
}

size_t pages_address_limit(void) {
  struct rlimit all;
  struct rlimit writable;
  if (getrlimit(RLIMIT_AS, &all) != 0 || getrlimit(RLIMIT_DATA, &writable) != 0) return SIZE_MAX;
  return smaller(all.rlim_cur, writable.rlim_cur);
}
