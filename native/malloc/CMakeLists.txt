# libheapsmith-malloc.so, the drop-in malloc.

find_package(Threads REQUIRED)

set(MALLOC_PARTS malloc.c process.c fork.c calls.c background.c upkeep.c caches.c cache.c shelves.c
    giants.c supply.c decay.c huge.c regions.c pages.c lock.c settings.c report.c)
list(TRANSFORM MALLOC_PARTS PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")

add_library(heapsmith-malloc SHARED ${MALLOC_PARTS} new.c runtime.c)
# Dynamic thread-local storage and lazy binding would each enter the loader, which allocates.
target_compile_options(heapsmith-malloc PRIVATE -ftls-model=initial-exec -fno-plt)
target_link_options(heapsmith-malloc PRIVATE "LINKER:-z,now,-z,nodelete"
                    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
target_link_libraries(heapsmith-malloc PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
# The parts are inlined into each other. new.c stays apart, for the sake of its own options.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  target_compile_options(heapsmith-malloc PRIVATE -flto)
  target_link_options(heapsmith-malloc PRIVATE -flto=auto)
endif()
# A program may replace some forms of new and delete, and the others must then call those.
set_source_files_properties(new.c PROPERTIES COMPILE_OPTIONS "-fsemantic-interposition;-fexceptions;-fno-lto")
# The compiler must not reason about malloc in the file that defines it.
set_source_files_properties(malloc.c PROPERTIES COMPILE_OPTIONS
  "-fno-builtin-malloc;-fno-builtin-calloc;-fno-builtin-realloc;-fno-builtin-free")

if(HEAPSMITH_MALLOC_DIR)
  set_target_properties(heapsmith-malloc PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${HEAPSMITH_MALLOC_DIR}")
endif()

if(HEAPSMITH_JAR_DIR)
  set(in_jar "${HEAPSMITH_JAR_DIR}/${platform}/libheapsmith-malloc.so")
  add_custom_command(OUTPUT "${in_jar}" DEPENDS heapsmith-malloc
    COMMAND "${CMAKE_COMMAND}" -E copy $<TARGET_FILE:heapsmith-malloc> "${in_jar}")
  add_custom_target(jar_malloc ALL DEPENDS "${in_jar}")
  add_dependencies(product jar_malloc)
endif()

install(TARGETS heapsmith-malloc EXPORT heapsmith)

if(HEAPSMITH_TESTS)
  add_subdirectory(test)
endif()
