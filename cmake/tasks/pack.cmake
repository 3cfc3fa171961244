# Writes the packages to artifacts/packages. With --all, also cross-builds and tests the libraries
# of every other platform, and includes them.
include("${CMAKE_CURRENT_LIST_DIR}/Common.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Conda.cmake")
accept_options(--all)

set(ENV{PDMK_LEVELS} all)
set(rids ${host_rid})
if("--all" IN_LIST options)
  if(NOT host_rid STREQUAL "linux-x64")
    message(FATAL_ERROR "pack --all cross-builds from linux-x64, but this is ${host_rid}.")
  endif()
  list(APPEND rids linux-arm64 win-x64)
endif()

foreach(rid IN LISTS rids)
  use_old_glibc(${rid})
  if(NOT rid STREQUAL host_rid)
    test_native(${rid} quick)
  endif()
  build_native(${rid} pdmk_assets)
endforeach()

if(NOT DEFINED PACKAGES)
  set(PACKAGES "${artifacts}/packages")
endif()
file(GLOB old_packages "${PACKAGES}/*nupkg")
if(old_packages)
  file(REMOVE ${old_packages})
endif()

list(JOIN rids "+" native_rids)
set(pack dotnet pack --configuration Release --output "${PACKAGES}" --verbosity quiet
  -p:NativeRids=${native_rids})
foreach(rid IN LISTS rids)
  run(${pack} managed/runtimes/${rid})
endforeach()
run(${pack} managed/PeriodicDmk -p:DependOnRuntimePackages=true)
run(${pack} managed/PeriodicDmk.IO)
run(${pack} managed/PeriodicDmk.Mpi)
# A tool takes whatever lies in its publish folder, even from an earlier set of platforms.
file(REMOVE_RECURSE "${root}/managed/PeriodicDmk.Cli/bin/Release")
run(${pack} managed/PeriodicDmk.Cli)

if("--all" IN_LIST options)
  set(ENV{PDMK_PACKAGES} "${PACKAGES}")
  run(dotnet test tests/package --configuration Release --filter Emulated=yes)
  # Wine's folder is large, and links to the root of the file system.
  run("${CMAKE_COMMAND}" -E env "WINEPREFIX=${artifacts}/wine" wineserver --wait)
  file(REMOVE_RECURSE "${artifacts}/wine")
endif()

file(GLOB packages "${PACKAGES}/*.nupkg")
foreach(package IN LISTS packages)
  message(STATUS "Wrote ${package}")
endforeach()
