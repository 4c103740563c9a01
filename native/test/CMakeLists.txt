set(SANITIZE -fsanitize=address,undefined -fno-sanitize-recover=all -g)

if(HEAPSMITH_SANITIZED_TESTS)
  add_library(sanitized OBJECT ${SOURCES})
  target_compile_options(sanitized PUBLIC ${SANITIZE} -O1)
  target_link_options(sanitized PUBLIC ${SANITIZE})
endif()

foreach(suite contract damage aging)
  add_executable(${suite}_test ${suite}_test.c)
  target_link_libraries(${suite}_test PRIVATE heapsmith_static)
  add_test(NAME ${suite} COMMAND ${suite}_test)
  if(HEAPSMITH_SANITIZED_TESTS)
    add_executable(${suite}_sanitized ${suite}_test.c)
    target_link_libraries(${suite}_sanitized PRIVATE sanitized)
    add_test(NAME ${suite}_sanitized COMMAND ${suite}_sanitized)
    # ASan has a malloc of its own, and refuses to start behind another.
    set_tests_properties(${suite}_sanitized PROPERTIES ENVIRONMENT LD_PRELOAD=)
  endif()
endforeach()

add_executable(example_heap ../examples/heap.c)
target_link_libraries(example_heap PRIVATE heapsmith)
add_test(NAME example_heap COMMAND example_heap)
set_tests_properties(example_heap PROPERTIES PASS_REGULAR_EXPRESSION "hello, heap.*1 used, ")

add_executable(example_plugin ../examples/open_plugin.c)
target_link_libraries(example_plugin PRIVATE ${CMAKE_DL_LIBS})
foreach(algorithm ${ALGORITHMS})
  string(REPLACE "_" "-" name ${algorithm})
  add_test(NAME example_plugin_${algorithm} COMMAND example_plugin $<TARGET_FILE:heapsmith-${name}>)
  set_tests_properties(example_plugin_${algorithm} PROPERTIES PASS_REGULAR_EXPRESSION "hello, plug-in")
endforeach()

# An emulator would take the preloaded library for its own.
if(NOT CMAKE_CROSSCOMPILING)
  add_library(control_mock MODULE control_mock.c)
  add_executable(control_test control_test.c)
  set(mock "LD_PRELOAD=$<TARGET_FILE:control_mock>")
  set(refusals "active 0, live -1, delay 0, negative 0, held -1, trim 0, held -1")
  function(add_control_test name output)
    add_test(NAME control_${name} COMMAND "${CMAKE_COMMAND}" -E env ${ARGN} $<TARGET_FILE:control_test>)
    set_tests_properties(control_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${output}")
  endfunction()
  add_control_test(absent "${refusals}" LD_PRELOAD=)
  add_control_test(behind_another "${refusals}" "${mock}" MOCK_IS_BEHIND_ANOTHER=1)
  add_control_test(active
    "active 1, live 5368709120, delay 1, negative 0, held 5368709127, trim 1, held 5368709120" "${mock}")
endif()

add_subdirectory(plugins)

# .ci/fuzz links this with libFuzzer. Here it is only kept compiling.
add_library(fuzz_target OBJECT fuzz_target.c)
