# One plug-in for each trait, such as specimens/short-copy.so.
file(STRINGS traits.h traits REGEX "^  [A-Z_]+,")
list(TRANSFORM traits REPLACE "^  ([A-Z_]+),.*" "\\1")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS traits.h)

foreach(trait ${traits})
  string(TOLOWER ${trait} name)
  string(REPLACE "_" "-" name ${name})
  add_library(${name} MODULE specimen.c)
  target_compile_definitions(${name} PRIVATE TRAIT=${trait})
  # clang-tidy needs to see the source only once.
  string(COMPARE EQUAL ${trait} CORRECT is_linted)
  set_target_properties(${name} PROPERTIES PREFIX "" EXPORT_COMPILE_COMMANDS ${is_linted}
                        LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/specimens")
endforeach()
target_compile_definitions(no-realloc PRIVATE WITHOUT_REALLOC)

# The tool itself compiles these. The target is never built, and only gives clang-tidy its options.
file(GLOB solutions solutions/*.c)
file(CONFIGURE OUTPUT checker.h CONTENT "_Bool mm_checkheap(int line);\n")
add_library(solutions OBJECT EXCLUDE_FROM_ALL ${solutions})
target_include_directories(solutions SYSTEM PRIVATE
  "${PROJECT_SOURCE_DIR}/../src/main/resources/io/heapsmith/internal/lab/plugin")
target_compile_options(solutions PRIVATE -w -DDRIVER -include "${CMAKE_CURRENT_BINARY_DIR}/checker.h")
