# The native files that travel in the jar, in a folder named as JNA names the platform.

string(REPLACE "_" "-" architecture "${CMAKE_SYSTEM_PROCESSOR}")
string(TOLOWER "${CMAKE_SYSTEM_NAME}-${architecture}" platform)

add_library(jar_library MODULE src/jni.c src/stamped.c $<TARGET_OBJECTS:objects>)
set_target_properties(jar_library PROPERTIES OUTPUT_NAME heapsmith)

set_target_properties(jar_library PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${HEAPSMITH_JAR_DIR}/${platform}")

function(add_runner name)
  add_executable(${name} lab/runner.c lab/channel.c lab/verify.c lab/timing.c lab/plugin_library.c
                 lab/guarded_region.c lab/execute.c lab/supervise.c lab/ending.c lab/output.c
                 lab/stack.c lab/watch.c ${ARGN})
  # Without this the compiler may drop the very malloc calls that are being timed.
  target_compile_options(${name} PRIVATE -fno-builtin-malloc -fno-builtin-realloc -fno-builtin-free)
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${HEAPSMITH_JAR_DIR}/${platform}")
endfunction()

add_runner(heapsmith-runner $<TARGET_OBJECTS:objects>)

# Everything but the tests.
add_custom_target(product)
add_dependencies(product jar_library heapsmith-runner ${PLUGINS})

# For plug-ins that were written for -m32, wherever the compiler can build that. Debian keeps the
# kernel's headers, which serve both widths, in the 64-bit folder.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(probe "${CMAKE_BINARY_DIR}/probe-32")
  file(WRITE "${probe}.c" "#include <stdio.h>\nint main(void) { return 0; }\n")
  try_compile(can_build_32_bits "${probe}" "${probe}.c" COMPILE_DEFINITIONS -m32 LINK_OPTIONS -m32)
endif()
if(can_build_32_bits)
  add_runner(heapsmith-runner-32 ${SOURCES})
  target_compile_options(heapsmith-runner-32 PRIVATE -m32 -w -idirafter /usr/include/x86_64-linux-gnu)
  target_compile_definitions(heapsmith-runner-32 PRIVATE _FILE_OFFSET_BITS=64)
  # At a fixed address it leaves room for the largest region.
  target_link_options(heapsmith-runner-32 PRIVATE -m32 -no-pie)
  set_target_properties(heapsmith-runner-32 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  add_dependencies(product heapsmith-runner-32)
endif()

include(HeapsmithRecorder)
