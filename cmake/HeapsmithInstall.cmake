# `cmake --install`: the headers, both libraries, a CMake package and pkg-config files.
# native/malloc adds its own library to the package.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/heapsmith")

install(DIRECTORY include/ TYPE INCLUDE FILES_MATCHING PATTERN "*.h")
install(TARGETS heapsmith heapsmith_static EXPORT heapsmith INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT heapsmith NAMESPACE heapsmith:: FILE heapsmith-config.cmake DESTINATION "${package_folder}")

write_basic_package_version_file(heapsmith-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/heapsmith-config-version.cmake" DESTINATION "${package_folder}")

# Paths are relative to the file itself, so that `cmake --install --prefix` works.
file(RELATIVE_PATH headers_from_pc "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
function(install_pc_file library description)
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/heapsmith.pc.in" ${library}.pc @ONLY)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${library}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
install_pc_file(heapsmith "${PROJECT_DESCRIPTION}")
install_pc_file(heapsmith-malloc "A drop-in malloc")
