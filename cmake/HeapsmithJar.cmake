# The native files that travel in the jar, in a folder named as JNA names the platform.

string(REPLACE "_" "-" architecture "${CMAKE_SYSTEM_PROCESSOR}")
string(TOLOWER "${CMAKE_SYSTEM_NAME}-${architecture}" platform)

add_library(jar_library MODULE src/jni.c $<TARGET_OBJECTS:objects>)
set_target_properties(jar_library PROPERTIES OUTPUT_NAME heapsmith)

add_executable(heapsmith-runner lab/runner.c lab/channel.c lab/verify.c lab/timing.c
               lab/plugin_library.c lab/guarded_region.c lab/execute.c lab/supervise.c
               $<TARGET_OBJECTS:objects>)
# Without this the compiler may drop the very malloc calls that are being timed.
target_compile_options(heapsmith-runner PRIVATE -fno-builtin-malloc -fno-builtin-realloc -fno-builtin-free)
target_link_libraries(heapsmith-runner PRIVATE ${CMAKE_DL_LIBS})

set_target_properties(jar_library heapsmith-runner PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY "${HEAPSMITH_JAR_DIR}/${platform}"
  RUNTIME_OUTPUT_DIRECTORY "${HEAPSMITH_JAR_DIR}/${platform}")

# Everything but the tests.
add_custom_target(product)
add_dependencies(product jar_library heapsmith-runner ${PLUGINS})

include(HeapsmithRecorder)
