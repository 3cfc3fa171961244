# Installs the program that the benchmarks name in PEER, and writes its folder to the file ANSWER.
# That file is left empty where the program cannot be had.
include("${CMAKE_CURRENT_LIST_DIR}/Common.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Conda.cmake")

# For one process on a CPU. GROMACS's build is the one in mixed precision.
set(gromacs "gromacs=2026=nompi_h*")
set(lammps "lammps=2025=cpu*nompi*")

set(prefix "")
if("$ENV{CI}" STREQUAL "true")
  message(NOTICE "SKIPPED: ${PEER}, since CI times no peer.")
else()
  conda_environment(${PEER} "It is left out of the comparison." "${${PEER}}")
endif()
file(WRITE "${ANSWER}" "${prefix}")
