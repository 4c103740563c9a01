// C++'s new and delete. With REPLACES, the program has plain forms of its own. With WRAPS,
// it has a malloc and a free of its own, in front of the library's.

#include <malloc.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <new>

#define CHECK(condition) \
  if (!(condition)) return std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition), 1

static int own_calls;
static int handler_calls;

#ifdef REPLACES
void *operator new(std::size_t size) {
  own_calls++;
  if (void *block = std::malloc(size)) return block;
  throw std::bad_alloc();
}

void operator delete(void *block) noexcept {
  own_calls++;
  std::free(block);
}
constexpr bool replaces = true;
#else
constexpr bool replaces = false;
#endif

#ifdef WRAPS
extern "C" {
void *__libc_malloc(std::size_t size);
void __libc_free(void *block);

void *malloc(std::size_t size) noexcept {
  own_calls++;
  return __libc_malloc(size);
}

void free(void *block) noexcept {
  own_calls++;
  __libc_free(block);
}
}
constexpr bool wraps = true;
#else
constexpr bool wraps = false;
#endif

struct alignas(256) Aligned {
  char bytes[256];
};

template <typename Thing>
static bool throws(std::size_t count) {
  try {
    delete[] new Thing[count];
    return false;
  } catch (const std::bad_alloc &) {
    return true;
  }
}

int main() {
  std::size_t live = mallinfo2().uordblks;
  own_calls = 0;
  delete new int;
  delete[] new int[9];
  delete new (std::nothrow) int;
  CHECK(own_calls == (replaces || wraps ? 6 : 0));
  Aligned *one = new Aligned;
  Aligned *many = new (std::nothrow) Aligned[3];
  CHECK((reinterpret_cast<std::uintptr_t>(one) | reinterpret_cast<std::uintptr_t>(many)) % 256 ==
        0);
  CHECK(mallinfo2().uordblks >= live + 4 * sizeof(Aligned));
  delete one;
  delete[] many;
  operator delete(operator new(8), std::nothrow);
  operator delete[](operator new[](8, std::nothrow), std::nothrow);
  CHECK(mallinfo2().uordblks == live);

  std::size_t too_many = std::size_t{1} << 50;
  CHECK(throws<char>(too_many) && throws<Aligned>(too_many));
  CHECK(!new (std::nothrow) char[too_many] && !new (std::nothrow) Aligned[too_many]);
  std::set_new_handler([] {
    if (++handler_calls == 3) std::set_new_handler(nullptr);
  });
  CHECK(throws<char>(too_many) && handler_calls == (replaces ? 0 : 3));
}
