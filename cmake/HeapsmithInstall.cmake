# `cmake --install`: the header, both libraries, a CMake package and a pkg-config file.
# native/malloc adds its own library to the package.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/heapsmith")

install(FILES include/heapsmith.h TYPE INCLUDE)
install(TARGETS heapsmith heapsmith_static EXPORT heapsmith INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT heapsmith NAMESPACE heapsmith:: FILE heapsmith-config.cmake DESTINATION "${package_folder}")

write_basic_package_version_file(heapsmith-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/heapsmith-config-version.cmake" DESTINATION "${package_folder}")

# Paths are relative to the file itself, so that `cmake --install --prefix` works.
file(RELATIVE_PATH headers_from_pc "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file("${CMAKE_CURRENT_LIST_DIR}/heapsmith.pc.in" heapsmith.pc @ONLY)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/heapsmith.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
