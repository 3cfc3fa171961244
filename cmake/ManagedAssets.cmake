# Defines pdmk_assets, which fills assets/ with the files that the .NET library loads. Publishing
# flattens folders, so there the level is part of the file name.
set(assets_folder "${PROJECT_BINARY_DIR}/assets")
set(variants ${pdmk_levels})

if(pdmk_is_x64)
  add_library(pdmk_probe SHARED "${PROJECT_SOURCE_DIR}/native/probe/probe.c")
  pdmk_march(pdmk_probe PRIVATE x86-64)
  target_compile_options(pdmk_probe PRIVATE -Wall -Wextra)
  list(APPEND variants probe)
endif()

set(prefix lib)
if(WIN32)
  set(prefix "")
endif()

set(assets "")
foreach(variant IN LISTS variants)
  set(asset "${assets_folder}/${prefix}pdmk-${variant}${CMAKE_SHARED_LIBRARY_SUFFIX}")
  add_custom_command(OUTPUT "${asset}" DEPENDS pdmk_${variant} VERBATIM
    COMMAND "${CMAKE_COMMAND}" -E copy "$<TARGET_FILE:pdmk_${variant}>" "${asset}")
  list(APPEND assets "${asset}")
endforeach()
add_custom_target(pdmk_assets ALL DEPENDS ${assets})

# A level that is no longer built would otherwise stay behind, out of date, and be loaded.
file(GLOB leftovers "${assets_folder}/*")
list(REMOVE_ITEM leftovers ${assets})
if(leftovers)
  file(REMOVE ${leftovers})
endif()
file(MAKE_DIRECTORY "${assets_folder}")
