# Defines pdmk_dispatch(), by which a level's library can hand its calls to another level's as it
# loads. The code is in native/dispatch, and the list of functions is read from pdmk.h.
set(dispatch_folder "${PROJECT_BINARY_DIR}/dispatch")

file(STRINGS "${PROJECT_SOURCE_DIR}/native/include/pdmk.h" declarations REGEX "^PDMK_API ")
set(functions "")
set(renames "")
foreach(declaration IN LISTS declarations)
  if(NOT declaration MATCHES "(pdmk_[a-z0-9_]+)\\(")
    message(FATAL_ERROR "pdmk.h must name a function on the line of its PDMK_API: ${declaration}")
  endif()
  string(APPEND functions "PDMK_FUNCTION(${CMAKE_MATCH_1})\n")
  string(APPEND renames "#pragma redefine_extname ${CMAKE_MATCH_1} own_${CMAKE_MATCH_1}\n")
endforeach()
file(CONFIGURE OUTPUT "${dispatch_folder}/functions.inc" CONTENT "${functions}")
file(CONFIGURE OUTPUT "${dispatch_folder}/own_names.h" CONTENT "${renames}")

function(pdmk_dispatch level)
  # Public, so that the tests, which link the core's objects, call its own definitions.
  target_compile_options(pdmk_core_${level} PUBLIC
    "$<$<COMPILE_LANGUAGE:CXX>:SHELL:-include \"${dispatch_folder}/own_names.h\">")

  string(REPLACE x86-64-v "" own "${level}")
  string(REPLACE x86-64-v "" lowest "${pdmk_lowest_level}")
  add_library(pdmk_dispatch_${level} OBJECT "${PROJECT_SOURCE_DIR}/native/probe/probe.c"
    "${PROJECT_SOURCE_DIR}/native/dispatch/choose_level.c" "${PROJECT_SOURCE_DIR}/native/dispatch/forward.c")
  target_include_directories(pdmk_dispatch_${level} PRIVATE "${dispatch_folder}")
  target_compile_definitions(pdmk_dispatch_${level} PRIVATE PDMK_PROBE_INTERNAL PDMK_OWN_LEVEL=${own}
    PDMK_LOWEST_LEVEL=${lowest} PDMK_FILE_NAME="libpdmk.so.${PDMK_ABI_VERSION}")
  # Link-time optimisation cannot see what assembly defines.
  set_target_properties(pdmk_dispatch_${level} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
  target_compile_options(pdmk_dispatch_${level} PRIVATE
    -fno-lto -Wall -Wextra $<$<BOOL:${PDMK_WARNINGS_AS_ERRORS}>:-Werror>)
  target_link_libraries(pdmk_${level} PRIVATE pdmk_dispatch_${level} ${CMAKE_DL_LIBS})
endfunction()
