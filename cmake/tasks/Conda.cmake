# Programs from conda-forge, installed with micromamba into artifacts/tools.
include_guard()

# Installs the packages that follow into artifacts/tools/<name>, and sets prefix to that folder.
# Where it cannot, it says what is lost and sets prefix to nothing; in CI that is a failure.
function(conda_environment name loss)
  set(folder "${artifacts}/tools/${name}")
  set(prefix "${folder}" PARENT_SCOPE)
  file(LOCK "${folder}.lock" GUARD FUNCTION)
  set(installed "")
  if(EXISTS "${folder}/packages.txt")
    file(READ "${folder}/packages.txt" installed)
  endif()
  if(installed STREQUAL ARGN)
    return()
  endif()

  list(JOIN ARGN " " packages)
  set(cause "micromamba is not installed")
  find_program(micromamba micromamba)
  if(micromamba)
    message(STATUS "Installing ${packages}")
    file(REMOVE_RECURSE "${folder}")
    execute_process(RESULT_VARIABLE status COMMAND "${micromamba}" create --yes --quiet
      --prefix "${folder}" --override-channels --channel conda-forge ${ARGN})
    if(status EQUAL 0)
      file(WRITE "${folder}/packages.txt" "${ARGN}")
      return()
    endif()
    set(cause "micromamba failed")
  endif()

  if("$ENV{CI}" STREQUAL "true")
    message(FATAL_ERROR "CI needs conda-forge's ${packages}, but ${cause}.")
  endif()
  message(NOTICE "SKIPPED: conda-forge's ${packages}, since ${cause}. ${loss}")
  set(prefix "" PARENT_SCOPE)
endfunction()

# Makes artifacts/native/<rid> a build against glibc 2.28, that of RHEL 8. The folder keeps that
# compiler, so the tests that follow run the very libraries that are packed.
function(use_old_glibc rid)
  if(rid STREQUAL "linux-x64")
    # The last two serve the native tests, since the system's need the system's glibc.
    set(packages gxx_impl_linux-64=12 sysroot_linux-64=2.28 fftw gtest)
  elseif(rid STREQUAL "linux-arm64")
    set(packages gxx_impl_linux-aarch64=14 sysroot_linux-aarch64=2.28)
  else()
    return()
  endif()
  conda_environment(gcc-${rid} "The ${rid} libraries will need a glibc as new as this machine's." ${packages})
  if(NOT prefix)
    return()
  endif()

  # This file would write the environment's path into every library.
  file(GLOB specs "${prefix}/lib/gcc/*/*/specs")
  if(specs)
    file(REMOVE ${specs})
  endif()

  set(folder "${artifacts}/native/${rid}")
  set(toolchain "${root}/cmake/toolchains/${rid}-old-glibc.cmake")
  if(EXISTS "${folder}/CMakeCache.txt")
    load_cache("${folder}" READ_WITH_PREFIX cached_ CMAKE_TOOLCHAIN_FILE)
  endif()
  if(NOT cached_CMAKE_TOOLCHAIN_FILE STREQUAL toolchain)
    file(REMOVE_RECURSE "${folder}")
    configure_native(${rid} --toolchain "${toolchain}")
  endif()
endfunction()
