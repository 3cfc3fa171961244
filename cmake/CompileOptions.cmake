# Defines pdmk_options: how the core, its tests and its benchmark are compiled.

# Another compiler's new warnings must not break a user's build.
set(is_tested_compiler OFF)
if(PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU"
   AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  set(is_tested_compiler ON)
endif()
option(PDMK_WARNINGS_AS_ERRORS "Fail on a compiler warning" ${is_tested_compiler})

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

add_library(pdmk_options INTERFACE)
target_link_libraries(pdmk_options INTERFACE pdmk_dependencies)
target_compile_features(pdmk_options INTERFACE cxx_std_20)
target_include_directories(pdmk_options INTERFACE
  "${PROJECT_SOURCE_DIR}/native/include" "${PROJECT_SOURCE_DIR}/native/src")
target_compile_definitions(pdmk_options INTERFACE PDMK_BUILDING PDMK_VERSION_STRING="${PDMK_VERSION}")
target_compile_options(pdmk_options INTERFACE
  -Wall -Wextra $<$<BOOL:${PDMK_WARNINGS_AS_ERRORS}>:-Werror>
  # GCC takes a source in a unity build for a header, where local types in lambdas would be a risk.
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
  -fno-math-errno -ffp-contract=fast -ffunction-sections -fdata-sections)

if(PDMK_SANITIZE)
  target_compile_options(pdmk_options INTERFACE
    -O1 -g1 -fno-omit-frame-pointer -fsanitize=${PDMK_SANITIZE} -fno-sanitize-recover=all)
  if(PDMK_SANITIZE MATCHES address AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # These checks would guard every temporary of the inlined SIMD code, and take most of the build.
    target_compile_options(pdmk_options INTERFACE -fno-sanitize-address-use-after-scope
      -fno-sanitize=alignment,null,vptr,pointer-overflow,object-size)
  endif()
  target_link_options(pdmk_options INTERFACE -fsanitize=${PDMK_SANITIZE})
  target_compile_definitions(pdmk_options INTERFACE PDMK_ASSERTIONS)
elseif(NOT PROJECT_IS_TOP_LEVEL OR NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  # Unoptimised SIMD code is too slow to use, so a consumer's build type does not reach it.
  target_compile_options(pdmk_options INTERFACE -O2)
  target_compile_definitions(pdmk_options INTERFACE NDEBUG)
endif()

if(MINGW)
  # GCC cannot align the Windows stack beyond 16 bytes, yet spills vectors with aligned moves.
  target_compile_options(pdmk_options INTERFACE
    $<$<CXX_COMPILER_ID:GNU>:-Wa,-muse-unaligned-vector-move> -Wa,-mbig-obj)
  target_link_options(pdmk_options INTERFACE -static)
endif()

find_program(PDMK_CCACHE ccache)
if(PDMK_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Relative paths let separate checkouts share their results.
  set(CMAKE_CXX_COMPILER_LAUNCHER
    "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_NOHASHDIR=1 "${PDMK_CCACHE}")
endif()
