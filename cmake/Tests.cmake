# Defines pdmk_tests, a GoogleTest program for each level; pdmk_long_tests, that of the best level
# alone; and pdmk_kernel_bench. All reach into the core's objects, and none is built by default.
enable_testing()

if(CMAKE_CROSSCOMPILING)
  set(PDMK_GOOGLETEST_SOURCE /usr/src/googletest CACHE PATH "GoogleTest's source, for cross builds")
  set(BUILD_GMOCK ON)
  set(INSTALL_GTEST OFF)
  add_subdirectory("${PDMK_GOOGLETEST_SOURCE}" googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest REQUIRED)
endif()

file(GLOB test_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/native/*.cpp")
file(GLOB bench_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/benchmarks/native/*.cpp")

# The other tests add nothing to what these do with threads.
if(PDMK_SANITIZE STREQUAL "thread")
  list(FILTER test_sources INCLUDE REGEX "/(abi_feature|abi_guest|block|channel|ranks)_test")
endif()

# As in the core, reading the headers once for several files is most of the saving.
foreach(source IN LISTS test_sources)
  cmake_path(GET source FILENAME name)
  set(group late)
  if(name STRLESS "kernel_u")
    set(group early)
  endif()
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP UnifiedSource_${group})
endforeach()

add_library(pdmk_fftw INTERFACE)
if(NOT CMAKE_CROSSCOMPILING)
  find_path(PDMK_FFTW_DIR fftw3.h REQUIRED)
  find_library(PDMK_FFTW_LIBRARY fftw3 REQUIRED)
  target_include_directories(pdmk_fftw SYSTEM INTERFACE "${PDMK_FFTW_DIR}")
  target_link_libraries(pdmk_fftw INTERFACE "${PDMK_FFTW_LIBRARY}")
  target_compile_definitions(pdmk_fftw INTERFACE PDMK_HAVE_FFTW)
endif()

set(PDMK_TEST_RESULTS "${PROJECT_BINARY_DIR}/results" CACHE PATH "Where the tests write reports")
cmake_path(GET PROJECT_BINARY_DIR FILENAME build_name)

# Suites whose names start with Long, plain or instantiated.
set(long_suites "Long*.*:*/Long*.*")

function(pdmk_add_test name label level filter)
  add_test(NAME ${name} COMMAND pdmk_tests_${level} --gtest_brief=1 "--gtest_filter=${filter}"
    "--gtest_output=xml:${PDMK_TEST_RESULTS}/native-${build_name}-${name}.xml")
  set_tests_properties(${name} PROPERTIES LABELS ${label})
endfunction()

add_custom_target(pdmk_tests)
foreach(level IN LISTS pdmk_levels)
  set(program pdmk_tests_${level})
  add_executable(${program} EXCLUDE_FROM_ALL ${test_sources})
  target_link_libraries(${program} PRIVATE pdmk_core_${level} pdmk_fftw GTest::gtest_main)
  set_target_properties(${program} PROPERTIES UNITY_BUILD ${PDMK_UNITY} UNITY_BUILD_MODE GROUP)
  pdmk_add_test(${level} quick ${level} "-${long_suites}")
  if(level IN_LIST pdmk_runnable_levels)
    add_dependencies(pdmk_tests ${program})
    set(best_level ${level})
  else()
    set_tests_properties(${level} PROPERTIES DISABLED TRUE)
  endif()
endforeach()

if(best_level)
  add_custom_target(pdmk_long_tests)
  add_dependencies(pdmk_long_tests pdmk_tests_${best_level})
  pdmk_add_test(long long ${best_level} "${long_suites}")
endif()

if(bench_sources AND best_level AND NOT CMAKE_CROSSCOMPILING)
  add_executable(pdmk_kernel_bench EXCLUDE_FROM_ALL ${bench_sources})
  target_link_libraries(pdmk_kernel_bench PRIVATE pdmk_core_${best_level} pdmk_fftw)
endif()
