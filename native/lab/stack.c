#define _GNU_SOURCE
#include "stack.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <inttypes.h>
#include <link.h>
#include <stdio.h>
#include <string.h>
#include <ucontext.h>

enum { MOST_FRAMES = 24 };

void stack_prepare(void) {
  void *frame = NULL;
  backtrace(&frame, 1);
}

static uintptr_t interrupted_at(const ucontext_t *context) {
#if defined(__x86_64__)
  return (uintptr_t)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__i386__)
  return (uintptr_t)context->uc_mcontext.gregs[REG_EIP];
#elif defined(__aarch64__)
  return context->uc_mcontext.pc;
#else
  return 0;
#endif
}

static void append(uintptr_t address, char *text, size_t capacity) {
  Dl_info unused;
  void *found = NULL;
  if (!dladdr1((void *)address, &unused, &found, RTLD_DL_LINKMAP)) return;
  const struct link_map *file = found;
  if (file->l_name[0] != '/') return;  // the runner has no name
  size_t used = strlen(text);
  size_t length = (size_t)snprintf(text + used, capacity - used, "%" PRIxPTR " %s\n",
                                   address - file->l_addr, file->l_name);
  if (length >= capacity - used) text[used] = '\0';
}

void stack_describe(const void *context, char *text, size_t capacity) {
  uintptr_t innermost = context ? interrupted_at(context) : 0;
  text[0] = '\0';
  append(innermost, text, capacity);  // first, since unwinding a damaged stack may crash
  void *frames[MOST_FRAMES];
  int32_t count = backtrace(frames, MOST_FRAMES);
  int32_t next = 0;
  while (innermost != 0 && next < count && (uintptr_t)frames[next++] != innermost) continue;
  // A return address may belong to the line after the call.
  for (; next < count; next++) append((uintptr_t)frames[next] - 1, text, capacity);
}
