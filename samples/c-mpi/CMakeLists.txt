cmake_minimum_required(VERSION 3.21)
project(madelung_mpi LANGUAGES C)

find_package(pdmk REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(madelung_mpi madelung_mpi.c)
target_link_libraries(madelung_mpi PRIVATE pdmk::pdmk MPI::MPI_C)
