# What the tasks share. A task is a script, run as: cmake [-D...] -P cmake/tasks/<task>.cmake
cmake_minimum_required(VERSION 3.21)
include_guard()

get_filename_component(root "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
set(artifacts "${root}/artifacts")
set(test_results "${artifacts}/test-results")

cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
if(DEFINED ENV{CMAKE_BUILD_PARALLEL_LEVEL})
  set(jobs "$ENV{CMAKE_BUILD_PARALLEL_LEVEL}")
endif()

cmake_host_system_information(RESULT processor QUERY OS_PLATFORM)
set(architecture x64)
if(processor MATCHES "aarch64|arm64|ARM64")
  set(architecture arm64)
endif()
if(CMAKE_HOST_WIN32)
  set(host_rid win-${architecture})
  set(executable_suffix .exe)
elseif(CMAKE_HOST_APPLE)
  set(host_rid osx-${architecture})
else()
  execute_process(COMMAND ldd --version OUTPUT_VARIABLE c_library ERROR_VARIABLE c_library)
  if(c_library MATCHES "musl")
    set(host_rid linux-musl-${architecture})
  else()
    set(host_rid linux-${architecture})
  endif()
endif()

# Runs a command in the checkout, and stops the task if it fails.
function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${root}" RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    list(JOIN ARGN " " command)
    message(FATAL_ERROR "Failed (${status}): ${command}")
  endif()
endfunction()

# Configures artifacts/native/<name>; further arguments go to CMake. A name that is another
# machine's runtime identifier selects its toolchain.
function(configure_native name)
  set(folder "${artifacts}/native/${name}")
  set(toolchain "${root}/cmake/toolchains/${name}.cmake")
  set(first_time "")
  if(NOT EXISTS "${folder}/CMakeCache.txt")
    find_program(ninja ninja)
    if(ninja)
      list(APPEND first_time -G Ninja)
    elseif(CMAKE_HOST_WIN32)
      list(APPEND first_time -G "MinGW Makefiles")
    endif()
    if(EXISTS "${toolchain}" AND NOT name STREQUAL host_rid AND NOT "--toolchain" IN_LIST ARGN)
      list(APPEND first_time --toolchain "${toolchain}")
    endif()
  endif()
  run("${CMAKE_COMMAND}" -S . -B "${folder}" --log-level=WARNING ${first_time}
    "-DPDMK_LEVELS=$ENV{PDMK_LEVELS}" -DPDMK_TESTS=OFF ${ARGN})
endfunction()

# Builds a target in artifacts/native/<name>; further arguments go to the configuration.
function(build_native name target)
  # MSBuild may ask for the same folder from several projects at once.
  file(LOCK "${artifacts}/native/${name}.lock" GUARD FUNCTION)
  configure_native(${name} ${ARGN})
  run("${CMAKE_COMMAND}" --build "${artifacts}/native/${name}" --target ${target} --parallel ${jobs})
endfunction()

# Builds and runs the native tests: the quick ones at each level, or the long ones at the best.
# Further arguments go to the configuration.
function(test_native name length)
  set(target pdmk_tests)
  if(length STREQUAL "long")
    set(target pdmk_long_tests)
  endif()
  build_native(${name} ${target} -DPDMK_TESTS=ON "-DPDMK_TEST_RESULTS=${test_results}" ${ARGN})
  run("${CMAKE_CTEST_COMMAND}" --test-dir "${artifacts}/native/${name}" --parallel ${jobs}
    --label-regex ${length} --output-on-failure --no-tests=error)
endfunction()

# Sets options to the words of OPTIONS, and refuses any that are not listed.
function(accept_options)
  separate_arguments(given UNIX_COMMAND "${OPTIONS}")
  foreach(option IN LISTS given)
    if(NOT option IN_LIST ARGN)
      list(JOIN ARGN ", " choices)
      message(FATAL_ERROR "Unknown option ${option}. The choices are: ${choices}")
    endif()
  endforeach()
  set(options "${given}" PARENT_SCOPE)
endfunction()
