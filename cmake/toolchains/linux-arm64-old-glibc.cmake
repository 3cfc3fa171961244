# conda-forge's GCC and glibc 2.28, which the pack task installs, with qemu-user to run the tests.
get_filename_component(tools "${CMAKE_CURRENT_LIST_DIR}/../../artifacts/tools/gcc-linux-arm64" ABSOLUTE)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER "${tools}/bin/aarch64-conda-linux-gnu-gcc")
set(CMAKE_CXX_COMPILER "${tools}/bin/aarch64-conda-linux-gnu-g++")
set(CMAKE_EXE_LINKER_FLAGS_INIT "-static-libstdc++ -static-libgcc")
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu cortex-a53 -L "${tools}/aarch64-conda-linux-gnu/sysroot")
