# The compiler must not drop the calls that are being tested.
add_compile_options(-fno-builtin)

function(malloc_test name)
  add_test(NAME malloc_${name} COMMAND ${ARGN})
  set_tests_properties(malloc_${name} PROPERTIES TIMEOUT 120)
endfunction()

foreach(suite interface misuse lifetime fork memory lanes burst addresses sandbox settings stress plugin)
  add_executable(malloc_${suite}_test ${suite}_test.c)
  target_link_libraries(malloc_${suite}_test PRIVATE heapsmith-malloc Threads::Threads ${CMAKE_DL_LIBS})
endforeach()
set_target_properties(malloc_burst_test PROPERTIES ENABLE_EXPORTS ON)
add_library(malloc_module MODULE module.c)
add_dependencies(malloc_lifetime_test malloc_module)
target_compile_definitions(malloc_lifetime_test PRIVATE MODULE="$<TARGET_FILE:malloc_module>")
add_executable(malloc_decay_test decay_test.c ../decay.c)
add_executable(malloc_cache_test cache_test.c ../cache.c ../lock.c)
target_link_libraries(malloc_cache_test PRIVATE Threads::Threads)

# The commands in benchmarks/malloc build these for themselves. Here they are only kept compiling.
set(benchmarks patterns.c counting/common_calls.c counting/tally.c counting/turns.c)
list(TRANSFORM benchmarks PREPEND ../../../benchmarks/malloc/)
add_library(malloc_patterns OBJECT ${benchmarks})

malloc_test(decay malloc_decay_test)
malloc_test(cache malloc_cache_test)
malloc_test(interface malloc_interface_test)
malloc_test(stress malloc_stress_test)
set_tests_properties(malloc_stress PROPERTIES ENVIRONMENT HEAPSMITH_DELAY=10ms)

# An emulator has a memory of its own, sets no limits, and cannot fork among threads.
if(CMAKE_CROSSCOMPILING)
  malloc_test(misuse malloc_misuse_test 600)
  foreach(moment before_main from_dlopen after_exit)
    malloc_test(${moment} malloc_lifetime_test ${moment})
  endforeach()
  return()
endif()

foreach(suite misuse lifetime fork memory lanes burst addresses sandbox)
  malloc_test(${suite} malloc_${suite}_test)
endforeach()
malloc_test(stress_at_limit env HEAPSMITH_LIMIT=48M $<TARGET_FILE:malloc_stress_test> 2 4000)
set_tests_properties(malloc_burst PROPERTIES LABELS slow)

set(settings_test $<TARGET_FILE:malloc_settings_test>)
foreach(flag v d)
  malloc_test(ulimit_${flag} sh -c "ulimit -${flag} 131072 && exec \"$0\" refuses_at_the_limit_and_recovers" ${settings_test})
endforeach()
malloc_test(limit env HEAPSMITH_LIMIT=128M ${settings_test} refuses_at_the_limit_and_recovers)
malloc_test(limit_threads env HEAPSMITH_LIMIT=16M ${settings_test} many_threads_are_not_refused_far_below_the_limit)
malloc_test(delay env HEAPSMITH_DELAY=40 ${settings_test} gives_back_by_age_with_no_thread)
malloc_test(long_delay env HEAPSMITH_DELAY=600s ${settings_test} keeps_young_pages)
malloc_test(background env HEAPSMITH_DELAY=40ms HEAPSMITH_BACKGROUND=1 ${settings_test}
            gives_back_in_silence_even_in_a_child)
malloc_test(background_child env HEAPSMITH_BACKGROUND=1 ${settings_test} a_child_starts_with_no_thread)
malloc_test(background_ends env HEAPSMITH_BACKGROUND=1 ${settings_test} ends_with_its_last_thread)
set_tests_properties(malloc_background_ends PROPERTIES PASS_REGULAR_EXPRESSION "^outlived\n$")

function(malloc_prints name setting line)
  malloc_test(${name} env ${setting} ${settings_test} leaves_a_mebibyte)
  set_tests_properties(malloc_${name} PROPERTIES PASS_REGULAR_EXPRESSION "^heapsmith: ${line}[^\n]*\n$")
endfunction()

malloc_prints(statistics HEAPSMITH_STATS=1 "process [0-9]+: 1024 KiB live")
foreach(bad LIMIT=lots LIMIT=-1 LIMIT=12 LIMIT=1.5G LIMIT=99999999999T LIMIT=99999999999999999999
        DELAY=5M DELAY=ms BACKGROUND=yes STATS=2)
  string(REPLACE "=" "=\"" quoted ${bad})
  malloc_prints(bad_${bad} HEAPSMITH_${bad} "ignoring HEAPSMITH_${quoted}\": expected ")
endforeach()

find_program(HEAPSMITH_CXX NAMES c++ g++ clang++)
if(HEAPSMITH_CXX)
  foreach(mode KEEPS REPLACES WRAPS)
    malloc_test(new_${mode} sh -c "\"$0\" -std=c++17 -D${mode} \"$1\" -o new_${mode} && LD_PRELOAD=\"$2\" ./new_${mode}"
                ${HEAPSMITH_CXX} ${CMAKE_CURRENT_SOURCE_DIR}/new_test.cpp $<TARGET_FILE:heapsmith-malloc>)
  endforeach()
  # Each of these has its own new-handler, whichever was opened first.
  malloc_test(new_in_plugins sh -ec "
    \"$0\" -std=c++17 -fPIC -c \"$1\" -o plugin.o
    \"$0\" -shared -pthread plugin.o -o shared.so
    \"$0\" -shared -pthread plugin.o -o static.so -static-libstdc++
    \"$0\" -shared -pthread plugin.o -o old_hash.so -static-libstdc++ -Wl,--hash-style=sysv
    \"$2\" ./static.so ./shared.so ./old_hash.so
    \"$2\" ./shared.so ./static.so"
    ${HEAPSMITH_CXX} ${CMAKE_CURRENT_SOURCE_DIR}/plugin.cpp $<TARGET_FILE:malloc_plugin_test>)
  # A program that is linked to another allocator must get no block from it.
  foreach(peer libjemalloc.so.2 libtcmalloc_minimal.so.4 libmimalloc.so.2)
    find_library(HEAPSMITH_${peer} ${peer})
    if(HEAPSMITH_${peer})
      malloc_test(new_beside_${peer} sh -c "\"$0\" -std=c++17 \"$1\" -o new_${peer} -Wl,--no-as-needed \"$3\" && LD_PRELOAD=\"$2\" ./new_${peer}"
                  ${HEAPSMITH_CXX} ${CMAKE_CURRENT_SOURCE_DIR}/new_test.cpp $<TARGET_FILE:heapsmith-malloc> ${HEAPSMITH_${peer}})
    endif()
  endforeach()
endif()
