#define _GNU_SOURCE
#include "watch.h"

#include <signal.h>
#include <stddef.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "heapsmith.h"

#if defined(__x86_64__) || defined(__i386__)
enum { CAN_STEP = true, TRAP_FLAG = 0x100 };

static void set_stepping(ucontext_t *context, bool stepping) {
  greg_t *flags = &context->uc_mcontext.gregs[REG_EFL];
  *flags = stepping ? *flags | TRAP_FLAG : *flags & ~TRAP_FLAG;
}
#else
enum { CAN_STEP = false };

static void set_stepping(ucontext_t *context, bool stepping) { (void)context, (void)stepping; }
#endif

static const volatile uint8_t *watched;
static uint8_t expected;
static void (*changed)(void);

static void *page_of(const volatile void *address) {
  return (void *)((uintptr_t)address / heapsmith_page_size() * heapsmith_page_size());
}

// It fails only if the plug-in has unmapped the page, and then there is nothing to watch.
static void protect(int32_t rights) {
  if (mprotect(page_of(watched), heapsmith_page_size(), rights) != 0) watched = NULL;
}

static void after_step(int number, siginfo_t *trap, void *context) {
  (void)number, (void)trap;
  set_stepping(context, false);
  if (!watched) return;
  if (*watched != expected) changed();
  protect(PROT_READ);
}

void watch_start(const uint8_t *byte, void (*on_change)(void)) {
  struct sigaction action = {.sa_sigaction = after_step, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  if (!CAN_STEP || sigaction(SIGTRAP, &action, NULL) != 0) return;
  watched = byte;
  expected = *byte;
  changed = on_change;
  protect(PROT_READ);
}

void watch_stop(void) {
  if (watched) protect(PROT_READ | PROT_WRITE);
  watched = NULL;
}

bool watch_admits(const void *address, void *context) {
  if (!watched || page_of(address) != page_of(watched)) return false;
  protect(PROT_READ | PROT_WRITE);
  set_stepping(context, true);
  return true;
}
