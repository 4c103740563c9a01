// C++'s new and delete, by their linker names, so that the library needs no C++ runtime.
//
// A program may replace any of them, or malloc itself. As the standard asks, the array, sized and
// nothrow forms then go through the plain ones, and those through malloc and free. A request that
// fails is handed to the same form in the caller's runtime, which tries malloc again, calls the
// new-handler, and throws or catches. Every form is here, or else another allocator that the
// program is linked to would serve it.

#define _GNU_SOURCE
#include <stdlib.h>

#include "calls.h"
#include "heapsmith.h"
#include "own.h"
#include "runtime.h"

#define NAMED(name) __asm__(name) HEAPSMITH_API

void *new_plain(size_t size) NAMED("_Znwm");
void *new_array(size_t size) NAMED("_Znam");
void *new_aligned(size_t size, size_t alignment) NAMED("_ZnwmSt11align_val_t");
void *new_aligned_array(size_t size, size_t alignment) NAMED("_ZnamSt11align_val_t");
void delete_plain(void *block) NAMED("_ZdlPv");
void delete_array(void *block) NAMED("_ZdaPv");
void delete_aligned(void *block, size_t alignment) NAMED("_ZdlPvSt11align_val_t");
void delete_aligned_array(void *block, size_t alignment) NAMED("_ZdaPvSt11align_val_t");
void delete_sized(void *block, size_t size) NAMED("_ZdlPvm");
void delete_sized_array(void *block, size_t size) NAMED("_ZdaPvm");
void delete_sized_aligned(void *block, size_t size, size_t alignment)
    NAMED("_ZdlPvmSt11align_val_t");
void delete_sized_aligned_array(void *block, size_t size, size_t alignment)
    NAMED("_ZdaPvmSt11align_val_t");
void *try_plain(size_t size, const void *tag) NAMED("_ZnwmRKSt9nothrow_t");
void *try_array(size_t size, const void *tag) NAMED("_ZnamRKSt9nothrow_t");
void *try_aligned(size_t size, size_t alignment, const void *tag)
    NAMED("_ZnwmSt11align_val_tRKSt9nothrow_t");
void *try_aligned_array(size_t size, size_t alignment, const void *tag)
    NAMED("_ZnamSt11align_val_tRKSt9nothrow_t");
void delete_tried(void *block, const void *tag) NAMED("_ZdlPvRKSt9nothrow_t");
void delete_tried_array(void *block, const void *tag) NAMED("_ZdaPvRKSt9nothrow_t");
void delete_tried_aligned(void *block, size_t alignment, const void *tag)
    NAMED("_ZdlPvSt11align_val_tRKSt9nothrow_t");
void delete_tried_aligned_array(void *block, size_t alignment, const void *tag)
    NAMED("_ZdaPvSt11align_val_tRKSt9nothrow_t");

// ---- What the program has replaced ----

#define OWN(name, symbol) static __typeof__(name) own_##name __attribute__((alias(symbol)))

OWN(new_plain, "_Znwm");
OWN(new_array, "_Znam");
OWN(new_aligned, "_ZnwmSt11align_val_t");
OWN(new_aligned_array, "_ZnamSt11align_val_t");
OWN(delete_plain, "_ZdlPv");
OWN(delete_array, "_ZdaPv");

// The compiler would assume that two names are two functions.
static bool differ(Function one, Function other) {
  __asm__("" : "+r"(one));
  return one != other;
}

#define IS_REPLACED(name) differ((Function)(name), (Function)own_##name)

// The nothrow forms. ARRAY and ALIGNED add up.
typedef enum { PLAIN = 0, ARRAY = 1, ALIGNED = 2, ALIGNED_ARRAY = 3, FORMS } Form;

static const char *const NOTHROW_NAMES[FORMS] = {"_ZnwmRKSt9nothrow_t", "_ZnamRKSt9nothrow_t",
                                                 "_ZnwmSt11align_val_tRKSt9nothrow_t",
                                                 "_ZnamSt11align_val_tRKSt9nothrow_t"};

// Whether a nothrow form has to call an operator of the program's.
static bool leads_to_replacement(Form form) {
  if (form & ALIGNED) {
    return IS_REPLACED(new_aligned) || (form & ARRAY && IS_REPLACED(new_aligned_array));
  }
  return IS_REPLACED(new_plain) || (form & ARRAY && IS_REPLACED(new_array));
}

// Both are only short cuts: other libraries' initialisers may call before they are set.
static _Atomic bool is_nothing_replaced;
static _Atomic Function catchers[FORMS];  // from a runtime that came with the program, and so stays

__attribute__((constructor)) static void look_for_replacements(void) {
  is_nothing_replaced = !IS_REPLACED(malloc) && !IS_REPLACED(free) &&
                        !leads_to_replacement(ARRAY) && !IS_REPLACED(delete_plain) &&
                        !IS_REPLACED(delete_array);
  for (Form form = PLAIN; form < FORMS; form++) {
    if (leads_to_replacement(form)) catchers[form] = runtime_find(NOTHROW_NAMES[form], NULL);
  }
}

#define IS_DIRECT __builtin_expect(atomic_load_explicit(&is_nothing_replaced, RELAXED), 1)
#define CALLER __builtin_return_address(0)

// ---- new ----

static Function thrower(const char *name, size_t size, const void *caller) {
  Function found = runtime_find(name, caller);
  if (found) return found;
  report_line("new(%zu): out of memory, and no C++ runtime was found to throw bad_alloc", size);
  abort();
}

__attribute__((noinline)) static void *new_by_malloc(size_t size, const void *caller) {
  void *block = malloc(size);
  return block ? block : ((void *(*)(size_t))thrower("_Znwm", size, caller))(size);
}

static void *new_by_aligned_alloc(size_t size, size_t alignment, const void *caller) {
  void *block = aligned_alloc(alignment, size);
  if (block) return block;
  return ((void *(*)(size_t, size_t))thrower("_ZnwmSt11align_val_t", size, caller))(size,
                                                                                    alignment);
}

__attribute__((noinline)) static void *new_after_miss(size_t size, const void *caller) {
  void *block = allocate_after_miss(size);
  return block ? block : new_by_malloc(size, caller);
}

// allocate(), with every call as its last step, so that the common case needs no stack frame.
ALWAYS_INLINE void *new_directly(size_t size) {
  if (UNLIKELY(size > LARGEST_SLOT)) return new_by_malloc(size, CALLER);
  Slot slot;
  if (!bin_pop(&thread_cache->bins[quick_class_of(size)], &slot))
    return new_after_miss(size, CALLER);
  return hand_out(slot);
}

void *new_plain(size_t size) {
  return IS_DIRECT ? new_directly(size) : new_by_malloc(size, CALLER);
}

void *new_array(size_t size) {
  if (IS_DIRECT) return new_directly(size);
  return IS_REPLACED(new_plain) ? new_plain(size) : new_by_malloc(size, CALLER);
}

void *new_aligned(size_t size, size_t alignment) {
  return new_by_aligned_alloc(size, alignment, CALLER);
}

void *new_aligned_array(size_t size, size_t alignment) {
  return IS_REPLACED(new_aligned) ? new_aligned(size, alignment)
                                  : new_by_aligned_alloc(size, alignment, CALLER);
}

// ---- nothrow new ----

static void *call_replacement(Form form, size_t size, size_t alignment) {
  if (form == PLAIN) return new_plain(size);
  if (form == ARRAY) return new_array(size);
  return form == ALIGNED ? new_aligned(size, alignment) : new_aligned_array(size, alignment);
}

// C cannot catch, so whatever may throw is called by the runtime's own nothrow form. With no
// runtime, there is no new-handler to call and nothing to catch.
__attribute__((noinline)) static void *try_slowly(Form form, size_t size, size_t alignment,
                                                  const void *tag, const void *caller) {
  bool is_replaced = leads_to_replacement(form);
  if (!is_replaced) {
    void *block = form & ALIGNED ? aligned_alloc(alignment, size) : malloc(size);
    if (block) return block;
  }
  Function catcher = catchers[form];
  if (!catcher) catcher = runtime_find(NOTHROW_NAMES[form], caller);
  if (!catcher) return is_replaced ? call_replacement(form, size, alignment) : NULL;
  if (form & ALIGNED) return ((__typeof__(try_aligned) *)catcher)(size, alignment, tag);
  return ((__typeof__(try_plain) *)catcher)(size, tag);
}

void *try_plain(size_t size, const void *tag) {
  void *block = IS_DIRECT ? allocate(size) : NULL;
  return block ? block : try_slowly(PLAIN, size, 0, tag, CALLER);
}

void *try_array(size_t size, const void *tag) {
  void *block = IS_DIRECT ? allocate(size) : NULL;
  return block ? block : try_slowly(ARRAY, size, 0, tag, CALLER);
}

void *try_aligned(size_t size, size_t alignment, const void *tag) {
  return try_slowly(ALIGNED, size, alignment, tag, CALLER);
}

void *try_aligned_array(size_t size, size_t alignment, const void *tag) {
  return try_slowly(ALIGNED_ARRAY, size, alignment, tag, CALLER);
}

// ---- delete ----

ALWAYS_INLINE void delete_directly_or(void (*through)(void *), void *block) {
  if (IS_DIRECT) {
    release("free", block);
  } else {
    through(block);
  }
}

// NOLINTBEGIN(misc-unused-parameters)
#pragma GCC diagnostic ignored "-Wunused-parameter"

void delete_plain(void *block) { delete_directly_or(free, block); }

void delete_array(void *block) { delete_directly_or(delete_plain, block); }

void delete_sized(void *block, size_t size) { delete_directly_or(delete_plain, block); }

void delete_sized_array(void *block, size_t size) { delete_directly_or(delete_array, block); }

void delete_aligned(void *block, size_t alignment) { free(block); }

void delete_aligned_array(void *block, size_t alignment) { delete_aligned(block, alignment); }

void delete_sized_aligned(void *block, size_t size, size_t alignment) {
  delete_aligned(block, alignment);
}

void delete_sized_aligned_array(void *block, size_t size, size_t alignment) {
  delete_aligned_array(block, alignment);
}

void delete_tried(void *block, const void *tag) { delete_plain(block); }

void delete_tried_array(void *block, const void *tag) { delete_array(block); }

void delete_tried_aligned(void *block, size_t alignment, const void *tag) {
  delete_aligned(block, alignment);
}

void delete_tried_aligned_array(void *block, size_t alignment, const void *tag) {
  delete_aligned_array(block, alignment);
}

// NOLINTEND(misc-unused-parameters)
