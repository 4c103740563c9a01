cmake_minimum_required(VERSION 3.18)

# The version is stated once, in the pom.
set(pom "${CMAKE_CURRENT_LIST_DIR}/../pom.xml")
file(STRINGS "${pom}" version REGEX "^  <version>" LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(heapsmith VERSION ${version} LANGUAGES C
        DESCRIPTION "Memory allocators over one fixed region of bytes")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${pom}")

option(HEAPSMITH_TESTS "Build the C tests" ON)
option(HEAPSMITH_SANITIZED_TESTS "Also build the C tests under ASan and UBSan" ON)
option(HEAPSMITH_WERROR "Treat warnings as errors" OFF)
set(HEAPSMITH_PLUGIN_DIR "${CMAKE_BINARY_DIR}/plugins" CACHE PATH "Where the plug-ins go")
set(HEAPSMITH_MALLOC_DIR "" CACHE PATH "If set, libheapsmith-malloc.so goes there")
set(HEAPSMITH_JAR_DIR "" CACHE PATH "If set, the files that travel in the jar are built there")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
# -O3 measures no faster.
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -fno-semantic-interposition
                    $<$<BOOL:${HEAPSMITH_WERROR}>:-Werror>)
list(APPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_SOURCE_DIR}/../cmake")
include_directories(include src)

set(ALGORITHMS first_fit next_fit best_fit worst_fit compact mckusick_karels tlsf hybrid slab)
set(SOURCES src/heapsmith.c src/inspect.c src/dump.c src/pages.c src/algorithms/algorithm.c)
foreach(algorithm ${ALGORITHMS})
  list(APPEND SOURCES src/algorithms/${algorithm}.c)
endforeach()
list(TRANSFORM SOURCES PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")

add_library(objects OBJECT ${SOURCES})
add_library(heapsmith SHARED $<TARGET_OBJECTS:objects>)
add_library(heapsmith_static STATIC $<TARGET_OBJECTS:objects>)
set_target_properties(heapsmith PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(heapsmith PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/../cmake/installed.map")
set_target_properties(heapsmith_static PROPERTIES OUTPUT_NAME heapsmith)

add_library(plugin_rules OBJECT src/algorithms/algorithm.c)
foreach(algorithm ${ALGORITHMS})
  string(REPLACE "_" "-" name ${algorithm})
  add_library(heapsmith-${name} MODULE plugin/plugin.c $<TARGET_OBJECTS:plugin_rules>)
  list(APPEND PLUGINS heapsmith-${name})
  target_compile_definitions(heapsmith-${name} PRIVATE
    ALGORITHM=heapsmith_${algorithm}_calls ALGORITHM_SOURCE="algorithms/${algorithm}.c")
  target_link_options(heapsmith-${name} PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/plugin/exports.map")
  set_target_properties(heapsmith-${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${HEAPSMITH_PLUGIN_DIR}")
endforeach()

include(HeapsmithInstall)
include(HeapsmithDeb)

if(HEAPSMITH_JAR_DIR)
  include(HeapsmithJar)
endif()
enable_testing()
add_subdirectory(malloc)
if(HEAPSMITH_TESTS)
  add_subdirectory(test)
  if(NOT CMAKE_CROSSCOMPILING)
    add_test(NAME install COMMAND "${CMAKE_COMMAND}" "-DBUILD=${CMAKE_BINARY_DIR}"
             "-DSOURCE=${CMAKE_CURRENT_SOURCE_DIR}" "-DLIBDIR=${CMAKE_INSTALL_LIBDIR}"
             "-DCC=${CMAKE_C_COMPILER}" "-DPLUGINS=${HEAPSMITH_PLUGIN_DIR}"
             -P "${CMAKE_CURRENT_SOURCE_DIR}/../cmake/InstallTest.cmake")
  endif()
  add_executable(call_costs ../benchmarks/native/call_costs.c)
  target_link_libraries(call_costs PRIVATE heapsmith_static)
endif()
