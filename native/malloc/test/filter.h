// Filters on the system calls of a test's own process, as a service manager or a container sets.

#ifndef HEAPSMITH_MALLOC_FILTER_H
#define HEAPSMITH_MALLOC_FILTER_H

#include "testing.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

// Old headers lack it.
#ifndef SYS_membarrier
#ifdef __x86_64__
#define SYS_membarrier 324
#else
#define SYS_membarrier 283
#endif
#endif

static inline void filter_calls(const uint32_t *calls, size_t count, uint32_t listed,
                                uint32_t others) {
  struct sock_filter rules[64] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr))};
  CHECK(count + 3 <= COUNT(rules));
  for (size_t at = 0; at < count; at++) {
    rules[1 + at] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[at],
                                                 (uint8_t)(count - at), 0);
  }
  rules[count + 1] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, others);
  rules[count + 2] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, listed);
  struct sock_fprog filter = {(uint16_t)(count + 3), rules};
  CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0);
  CHECK(prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &filter) == 0);
}

static inline void refuse_call(uint32_t call) {
  filter_calls(&call, 1, SECCOMP_RET_ERRNO | EPERM, SECCOMP_RET_ALLOW);
}

#endif
