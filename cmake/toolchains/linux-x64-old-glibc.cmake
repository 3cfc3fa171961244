# conda-forge's GCC and glibc 2.28, which the pack task installs.
get_filename_component(tools "${CMAKE_CURRENT_LIST_DIR}/../../artifacts/tools/gcc-linux-x64" ABSOLUTE)
set(CMAKE_C_COMPILER "${tools}/bin/x86_64-conda-linux-gnu-gcc")
set(CMAKE_CXX_COMPILER "${tools}/bin/x86_64-conda-linux-gnu-g++")

# The test programs use the environment's GoogleTest and FFTW.
set(CMAKE_PREFIX_PATH "${tools}")
set(CMAKE_EXE_LINKER_FLAGS_INIT "\"-Wl,-rpath,${tools}/lib\"")
