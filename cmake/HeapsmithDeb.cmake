# `cpack`: what `cmake --install` installs, as a Debian package. release/native sets the folders.

string(REPLACE x86_64 amd64 debian_architecture "${CMAKE_SYSTEM_PROCESSOR}")
string(REPLACE aarch64 arm64 debian_architecture "${debian_architecture}")

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "drop-in malloc, and memory allocators for C")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A program runs on the malloc with LD_PRELOAD=libheapsmith-malloc.so.
The package also has libheapsmith, the headers, and files for pkg-config and CMake.")
set(CPACK_DEBIAN_PACKAGE_MAINTAINER Heapsmith)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE ${debian_architecture})
set(CPACK_DEBIAN_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6 (>= 2.17)")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
# Every dpkg can read it.
set(CPACK_DEBIAN_COMPRESSION_TYPE gzip)

file(WRITE "${CMAKE_BINARY_DIR}/triggers" "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${CMAKE_BINARY_DIR}/triggers")

include(CPack)
