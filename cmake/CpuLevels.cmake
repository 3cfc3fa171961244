# Sets, each from the lowest level to the highest:
#   pdmk_levels           the CPU levels to build
#   pdmk_runnable_levels  the levels that this machine can run, where that is needed
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(pdmk_is_x64 TRUE)
  set(known_levels x86-64-v2 x86-64-v3 x86-64-v4)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  set(pdmk_is_x64 FALSE)
  set(known_levels armv8-a)
else()
  message(FATAL_ERROR "PeriodicDmk builds for x86-64 and arm64, not for ${CMAKE_SYSTEM_PROCESSOR}.")
endif()

set(pdmk_runnable_levels ${known_levels})
if(pdmk_is_x64 AND (PDMK_TESTS OR PDMK_LEVELS STREQUAL "host"))
  try_run(pdmk_host_level probe_compiled "${PROJECT_BINARY_DIR}/probe"
    SOURCES "${PROJECT_SOURCE_DIR}/native/probe/main.c" "${PROJECT_SOURCE_DIR}/native/probe/probe.c")
  if(NOT pdmk_host_level MATCHES "^[234]$")
    message(FATAL_ERROR "The CPU probe gave '${pdmk_host_level}'; PeriodicDmk needs level 2 to 4.")
  endif()
  list(FILTER pdmk_runnable_levels INCLUDE REGEX "v[2-${pdmk_host_level}]$")
endif()

if(PDMK_LEVELS MATCHES "^(all)?$")
  set(pdmk_levels ${known_levels})
elseif(PDMK_LEVELS STREQUAL "host")
  list(GET pdmk_runnable_levels -1 pdmk_levels)
else()
  string(REPLACE "," ";" pdmk_levels "${PDMK_LEVELS}")
  list(REMOVE_DUPLICATES pdmk_levels)
  list(SORT pdmk_levels)
  foreach(level IN LISTS pdmk_levels)
    if(NOT level IN_LIST known_levels)
      list(JOIN known_levels ", " choices)
      message(FATAL_ERROR "PDMK_LEVELS names '${level}'. Use all, host, or some of ${choices}.")
    endif()
  endforeach()
endif()

function(pdmk_march target scope processor)
  # Zig, which builds for musl, spells the processors' names its own way.
  if(CMAKE_C_COMPILER MATCHES "zig$")
    string(REPLACE "-" "_" processor "${processor}")
  endif()
  target_compile_options(${target} ${scope} -march=${processor})
endfunction()

# Compiles a target, and whatever links it, for one level.
function(pdmk_target_level target level)
  if(pdmk_is_x64)
    pdmk_march(${target} PUBLIC ${level})
  else()
    # Highway's NEON functions inline only where crypto is enabled. None of it is ever emitted.
    target_compile_options(${target} PUBLIC -march=${level}+crypto)
  endif()
  target_compile_definitions(${target} PUBLIC PDMK_CPU_LEVEL_STRING="${level}")
endfunction()
