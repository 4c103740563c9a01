// Read before every source in a build for glibc 2.17: names that its headers are too old to have.

// What _DEFAULT_SOURCE means from glibc 2.19 on.
#define _BSD_SOURCE 1
#define _SVID_SOURCE 1
#define _POSIX_C_SOURCE 200809L

#define EM_RISCV 243
#define MADV_WIPEONFORK 18

#include <asm/unistd.h>
#define memfd_create(name, flags) ((int)syscall(__NR_memfd_create, name, flags))
