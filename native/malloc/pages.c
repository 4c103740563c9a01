#define _GNU_SOURCE
#include "pages.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

// Old headers lack these.
enum { FENCE_ALL_THREADS = 1 << 3, ALLOW_FENCING_ALL_THREADS = 1 << 4 };
#ifndef SYS_membarrier
#ifdef __x86_64__
#define SYS_membarrier 324
#else
#define SYS_membarrier 283
#endif
#endif

size_t pages_size(void) { return (size_t)getpagesize(); }

static uint8_t *map(uint8_t *hint, size_t size, int protection) {
  int saved = errno;
  uint8_t *start = mmap(hint, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  errno = saved;
  return start == MAP_FAILED ? NULL : start;
}

uint8_t *pages_map(size_t size, size_t alignment) {
  if (alignment <= pages_size()) return map(NULL, size, PROT_READ | PROT_WRITE);
  // The slack is never writable, so that it is neither charged for nor filled by mlockall().
  size_t slack = alignment - pages_size();
  uint8_t *mapped = size <= SIZE_MAX - slack ? map(NULL, size + slack, PROT_NONE) : NULL;
  if (!mapped) return NULL;
  size_t lead = -(uintptr_t)mapped & (alignment - 1);
  pages_unmap(mapped, lead);
  pages_unmap(mapped + lead + size, slack - lead);
  int saved = errno;
  bool is_writable = mprotect(mapped + lead, size, PROT_READ | PROT_WRITE) == 0;
  errno = saved;
  if (!is_writable) pages_unmap(mapped + lead, size);
  return is_writable ? mapped + lead : NULL;
}

uint8_t *pages_map_at(uint8_t *start, size_t size) {
  uint8_t *mapped = map(start, size, PROT_READ | PROT_WRITE);
  if (mapped && mapped != start) pages_unmap(mapped, size);
  return mapped == start ? start : NULL;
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

// For a block that the program has cut into several mappings, by advising or locking a part.
static uint8_t *remap_in_pieces(uint8_t *start, size_t size, size_t new_size) {
  uint8_t *moved = pages_map(new_size, 1);
  if (!moved) return NULL;
  for (size_t done = 0, piece = 0; done < size; done += piece) {
    uint8_t *from = start + done;
    piece = first_piece(from, size - done);
    if (mremap(from, piece, piece, MREMAP_MAYMOVE | MREMAP_FIXED, moved + done) == MAP_FAILED) {
      memcpy(moved + done, from, piece);  // at the system's limit on mappings
      pages_unmap(from, piece);
    }
  }
  return moved;
}

uint8_t *pages_remap(uint8_t *start, size_t size, size_t new_size) {
  int saved = errno;
  uint8_t *moved = mremap(start, size, new_size, MREMAP_MAYMOVE);
  if (moved == MAP_FAILED && errno == EFAULT) moved = remap_in_pieces(start, size, new_size);
  errno = saved;
  return moved == MAP_FAILED ? NULL : moved;
}

static bool advise(uint8_t *start, size_t size, int advice) {
  int saved = errno;
  bool done = madvise(start, size, advice) == 0;
  errno = saved;
  return done;
}

void pages_unmap(uint8_t *start, size_t size) {
  int saved = errno;
  // Cutting a mapping in two fails at the system's limit on mappings. The memory can still go.
  if (size != 0 && munmap(start, size) != 0) advise(start, size, MADV_DONTNEED);
  errno = saved;
}

// Where the system's pages are larger than ours, the ends of the range can only be cleared.
bool pages_release(uint8_t *start, size_t size) {
  size_t lead = smaller(-(uintptr_t)start & (pages_size() - 1), size);
  size_t whole = (size - lead) & -pages_size();
  if (whole != 0 && !advise(start + lead, whole, MADV_DONTNEED)) return false;
  memset(start, 0, lead);
  memset(start + lead + whole, 0, size - lead - whole);
  return true;
}

bool pages_prefer_huge(uint8_t *start, size_t size, bool is_wanted) {
  // Beside larger pages, a huge page is larger too: 32 or 512 MiB.
  if (is_wanted && pages_size() != 4 * KIB) return false;
  return advise(start, size, is_wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

// Not through the C library's wrappers: a thread can be cancelled in those.
size_t pages_status(const char *field) {
  int saved = errno;
  char text[2048];
  long file = syscall(SYS_openat, AT_FDCWD, "/proc/self/status", O_RDONLY | O_CLOEXEC);
  long length = file >= 0 ? syscall(SYS_read, file, text, sizeof text - 1) : 0;
  if (file >= 0 && syscall(SYS_close, file) != 0) length = 0;
  text[length > 0 ? length : 0] = '\0';
  const char *line = strstr(text, field);
  size_t value = line ? strtoul(line + strlen(field), NULL, 10) : 0;
  errno = saved;
  return value;
}

// The permission is asked for whenever it is missing: not every kernel hands it on to a child.
bool pages_fence_all_threads(void) {
  int saved = errno;
  bool done = syscall(SYS_membarrier, FENCE_ALL_THREADS, 0, 0) == 0 ||
              (syscall(SYS_membarrier, ALLOW_FENCING_ALL_THREADS, 0, 0) == 0 &&
               syscall(SYS_membarrier, FENCE_ALL_THREADS, 0, 0) == 0);
  errno = saved;
  return done;
}
