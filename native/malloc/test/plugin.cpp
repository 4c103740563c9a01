// A C++ library that a C program opens privately. Its runtime is shared, or is linked into it.

#include <algorithm>
#include <cstddef>
#include <new>
#include <thread>
#include <vector>

namespace {

// stable_sort takes its buffer from nothrow new.
const bool has_sorted = [] {
  std::vector<int> numbers{3, 1, 2};
  std::thread([&] { std::stable_sort(numbers.begin(), numbers.end()); }).join();
  return numbers.front() == 1;
}();

struct alignas(256) Aligned {
  char bytes[256];
};

int handler_calls;

void give_up_at_third_call() {
  if (++handler_calls % 3 == 0) std::set_new_handler(nullptr);
}

template <typename Thing>
bool is_refused(std::size_t count) {
  handler_calls = 0;
  std::set_new_handler(give_up_at_third_call);
  if (new (std::nothrow) Thing[count] != nullptr || handler_calls != 3) return false;
  std::set_new_handler(give_up_at_third_call);
  try {
    delete[] new Thing[count];
    return false;
  } catch (const std::bad_alloc &) {
    return handler_calls == 6;
  }
}

}  // namespace

extern "C" bool plugin_works(std::size_t too_many) {
  delete new (std::nothrow) int;
  return has_sorted && is_refused<char>(too_many) && is_refused<Aligned>(too_many);
}
