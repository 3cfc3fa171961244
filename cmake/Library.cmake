# Defines, for each CPU level, the objects pdmk_core_<level> and the shared library pdmk_<level>.
#
# Programs link pdmk::pdmk, the lowest level. The others have the same name and lie beside it in
# glibc-hwcaps/<level>/, where glibc's loader, or else the lowest level itself, takes the best that
# the processor can run.
include(CheckLinkerFlag)
include("${CMAKE_CURRENT_LIST_DIR}/Dispatch.cmake")

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/native/src/*.cpp")

# Reading the SIMD headers is much of the build, so each folder is one translation unit. Clang's
# analyser looks into included sources only when the unit's name has "UnifiedSource" in it.
foreach(source IN LISTS core_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME folder)
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP UnifiedSource_${folder})
endforeach()

list(GET pdmk_levels 0 pdmk_lowest_level)

# Links a library so that it needs only the C library and exports only the ABI.
function(pdmk_self_contained target)
  if(APPLE)
    target_link_options(${target} PRIVATE LINKER:-exported_symbol,_pdmk_* LINKER:-dead_strip)
    return()
  endif()
  target_link_options(${target} PRIVATE -static-libstdc++ -static-libgcc LINKER:--gc-sections)
  if(NOT WIN32)
    target_link_options(${target} PRIVATE
      "LINKER:--version-script,${PROJECT_SOURCE_DIR}/cmake/exports.map" LINKER:--no-undefined)
  endif()
endfunction()

# Sets result to the folder of a level's library, below the library folder.
function(pdmk_level_folder level result)
  if(level STREQUAL pdmk_lowest_level)
    set(${result} "." PARENT_SCOPE)
  else()
    set(${result} "glibc-hwcaps/${level}" PARENT_SCOPE)
  endif()
endfunction()

check_linker_flag(C LINKER:-z,x86-64-v2,--fatal-warnings PDMK_LINKER_MARKS_LEVEL)

foreach(level IN LISTS pdmk_levels)
  add_library(pdmk_core_${level} OBJECT ${core_sources})
  target_link_libraries(pdmk_core_${level} PUBLIC pdmk_options)
  set_target_properties(pdmk_core_${level} PROPERTIES UNITY_BUILD ${PDMK_UNITY} UNITY_BUILD_MODE GROUP)
  pdmk_target_level(pdmk_core_${level} ${level})

  add_library(pdmk_${level} SHARED)
  target_link_libraries(pdmk_${level} PRIVATE pdmk_core_${level})
  pdmk_self_contained(pdmk_${level})
  if(pdmk_is_x64 AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
    pdmk_dispatch(${level})
  endif()
  if(pdmk_is_x64 AND PDMK_LINKER_MARKS_LEVEL)
    # With this mark, glibc refuses the library on a processor that could not run it.
    target_link_options(pdmk_${level} PRIVATE LINKER:-z,${level})
  endif()

  pdmk_level_folder(${level} folder)
  set(output "${PROJECT_BINARY_DIR}/lib/${folder}")
  cmake_path(NORMAL_PATH output)
  set_target_properties(pdmk_${level} PROPERTIES
    OUTPUT_NAME pdmk
    SOVERSION ${PDMK_ABI_VERSION}
    ARCHIVE_OUTPUT_DIRECTORY "${output}"
    LIBRARY_OUTPUT_DIRECTORY "${output}"
    RUNTIME_OUTPUT_DIRECTORY "${output}")
  if(NOT level STREQUAL pdmk_lowest_level)
    add_dependencies(pdmk_${pdmk_lowest_level} pdmk_${level})
  endif()
endforeach()

add_library(pdmk::pdmk ALIAS pdmk_${pdmk_lowest_level})
set_target_properties(pdmk_${pdmk_lowest_level} PROPERTIES EXPORT_NAME pdmk)
target_include_directories(pdmk_${pdmk_lowest_level} INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/native/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
