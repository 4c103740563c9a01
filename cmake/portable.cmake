# A toolchain file for a release: Debian's compilers, with a C library from release/sysroots.
#
#   SYSROOTS   the folder that release/sysroots prints
#   MACHINE    x86_64 or aarch64
#   LIBC       glibc or musl
#   FOR_TESTS  ON makes programs start in place, on the sysroot's loader and C library

list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES SYSROOTS MACHINE LIBC)
set(CMAKE_C_COMPILER ${MACHINE}-linux-gnu-gcc)
set(CMAKE_SYSROOT "${SYSROOTS}/${MACHINE}/${LIBC}")

cmake_host_system_information(RESULT host QUERY OS_PLATFORM)
if(NOT MACHINE STREQUAL host)
  set(CMAKE_SYSTEM_NAME Linux)
  set(CMAKE_SYSTEM_PROCESSOR ${MACHINE})
  set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${MACHINE})
endif()

# Debian's compilers look in folders of their own before the sysroot's.
execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=include
                OUTPUT_VARIABLE compiler_headers OUTPUT_STRIP_TRAILING_WHITESPACE)
set(CMAKE_C_FLAGS_INIT "-nostdinc -B\"${CMAKE_SYSROOT}/usr/lib\"")
foreach(headers "${SYSROOTS}/${MACHINE}/kernel" "${CMAKE_SYSROOT}/usr/include" "${compiler_headers}")
  string(APPEND CMAKE_C_FLAGS_INIT " -isystem \"${headers}\"")
endforeach()

if(LIBC STREQUAL glibc)
  string(APPEND CMAKE_C_FLAGS_INIT " -include \"${CMAKE_CURRENT_LIST_DIR}/glibc-2.17.h\"")
elseif(MACHINE STREQUAL aarch64)
  # libgcc chooses between the two kinds of atomics with a call that only glibc has.
  string(APPEND CMAKE_C_FLAGS_INIT " -mno-outline-atomics")
endif()

# The same bytes, wherever the checkout is.
get_filename_component(checkout "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
string(APPEND CMAKE_C_FLAGS_INIT " \"-ffile-prefix-map=${checkout}=.\"")

if(LIBC STREQUAL musl)
  set(loader /lib/ld-musl-${MACHINE}.so.1)
elseif(MACHINE STREQUAL x86_64)
  set(loader /lib64/ld-linux-x86-64.so.2)
else()
  set(loader /lib/ld-linux-${MACHINE}.so.1)
endif()

# A symbol that this C library lacks fails the link, not a user's program. Debian's libgcc_s needs a
# new glibc, so nothing may depend on it.
set(link "-L\"${CMAKE_SYSROOT}/usr/lib\" \"-Wl,-rpath-link,${CMAKE_SYSROOT}/lib\" -static-libgcc -Wl,-z,defs")
set(CMAKE_SHARED_LINKER_FLAGS_INIT "${link}")
set(CMAKE_MODULE_LINKER_FLAGS_INIT "${link}")
if(FOR_TESTS)
  set(loader "${CMAKE_SYSROOT}${loader}")
  # Unlike the newer RUNPATH, an RPATH also serves the libraries that the program loads.
  string(APPEND link " \"-Wl,--disable-new-dtags,-rpath,${CMAKE_SYSROOT}/lib\"")
endif()
set(CMAKE_EXE_LINKER_FLAGS_INIT "${link} \"-Wl,--dynamic-linker,${loader}\"")
