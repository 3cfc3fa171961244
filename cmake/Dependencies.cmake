# Defines pdmk_dependencies: the headers of Highway and Eigen, and the system's threads.
# GoogleTest prefers the flag too. If only it did, turning the tests on would recompile the core.
set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)

# Both libraries are used as headers only, so the host's copies serve cross builds too.
find_path(PDMK_HIGHWAY_DIR hwy/highway.h PATHS /usr/include NO_CMAKE_FIND_ROOT_PATH)
find_path(PDMK_EIGEN_DIR Eigen/Core PATHS /usr/include PATH_SUFFIXES eigen3 NO_CMAKE_FIND_ROOT_PATH)
if(NOT PDMK_HIGHWAY_DIR OR NOT PDMK_EIGEN_DIR)
  message(FATAL_ERROR
    "PeriodicDmk needs the headers of Highway and Eigen. On Debian or Ubuntu, run\n"
    "  sudo apt-get install libhwy-dev libeigen3-dev\n"
    "Elsewhere, set PDMK_HIGHWAY_DIR and PDMK_EIGEN_DIR to the folders that hold hwy/ and Eigen/.")
endif()

set(highway_include "${PDMK_HIGHWAY_DIR}")
if(NOT PDMK_HIGHWAY_DIR IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
  # A compiler with a C library of its own must not see the host's, which shares a folder with Highway.
  set(highway_include "${PROJECT_BINARY_DIR}/highway")
  file(COPY "${PDMK_HIGHWAY_DIR}/hwy" DESTINATION "${highway_include}")
endif()

add_library(pdmk_dependencies INTERFACE)
target_include_directories(pdmk_dependencies SYSTEM INTERFACE "${highway_include}" "${PDMK_EIGEN_DIR}")
target_link_libraries(pdmk_dependencies INTERFACE Threads::Threads)
# No x86-64 level promises AES, so Highway must not ask for it.
target_compile_definitions(pdmk_dependencies INTERFACE
  HWY_COMPILE_ONLY_STATIC HWY_DISABLE_PCLMUL_AES EIGEN_MPL2_ONLY)
