# What works on a user's own program: the library that `heapsmith record` preloads, and the helper
# that starts and times commands. Both travel in the jar, beside the runner.

find_package(Threads REQUIRED)

add_library(heapsmith-recorder MODULE record/interpose.c record/operators.c record/event_log.c)
# The compiler must not reason about malloc in the file that defines it. Dynamic thread-local
# storage and lazy binding would each enter the loader, which allocates, in the middle of a call.
# C++'s bad_alloc unwinds through the operators.
target_compile_options(heapsmith-recorder PRIVATE -fno-builtin -ftls-model=initial-exec -funwind-tables)
target_link_options(heapsmith-recorder PRIVATE "LINKER:-z,now")
target_link_libraries(heapsmith-recorder PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(heapsmith-recorder PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY "${HEAPSMITH_JAR_DIR}/${platform}")

add_executable(heapsmith-launch launch/launch.c launch/obstacle.c launch/stopwatch.c)
target_link_libraries(heapsmith-launch PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(heapsmith-launch PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${HEAPSMITH_JAR_DIR}/${platform}")

add_dependencies(product heapsmith-recorder heapsmith-launch)

if(HEAPSMITH_TESTS)
  # The tests compile this themselves; the target puts it under the warnings and clang-tidy.
  add_library(recorded_program OBJECT record/test/program.c)
endif()
