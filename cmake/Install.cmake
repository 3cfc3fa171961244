# Installs the headers, the libraries and the package config for find_package(pdmk).
include(CMakePackageConfigHelpers)

install(FILES "${PROJECT_SOURCE_DIR}/native/include/pdmk.h" "${PROJECT_SOURCE_DIR}/native/include/pdmk_mpi.h"
  TYPE INCLUDE)
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" "${PROJECT_SOURCE_DIR}/THIRD-PARTY-NOTICES.md"
  DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/pdmk")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/licenses" DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/pdmk")

foreach(level IN LISTS pdmk_levels)
  if(level STREQUAL pdmk_lowest_level)
    install(TARGETS pdmk_${level} EXPORT pdmk)
  elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    pdmk_level_folder(${level} folder)
    install(TARGETS pdmk_${level} LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}/${folder}" NAMELINK_SKIP)
  endif()
endforeach()

set(config_folder "${CMAKE_INSTALL_LIBDIR}/cmake/pdmk")
install(EXPORT pdmk FILE pdmkConfig.cmake NAMESPACE pdmk:: DESTINATION "${config_folder}")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/pdmkConfigVersion.cmake"
  COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/pdmkConfigVersion.cmake" DESTINATION "${config_folder}")
