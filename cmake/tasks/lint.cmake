# Runs the style checks that the options name, or else all of them.
include("${CMAKE_CURRENT_LIST_DIR}/Common.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Conda.cmake")
set(checks --dotnet --clang-format --clang-tidy --shellcheck --python)
accept_options(${checks})
if(NOT options)
  set(options ${checks})
endif()

if("--shellcheck" IN_LIST options)
  run(shellcheck build.sh .ci/run cmake/debian-packages.sh)
endif()

if("--python" IN_LIST options)
  execute_process(COMMAND git ls-files --cached --others --exclude-standard "*.py"
    WORKING_DIRECTORY "${root}" OUTPUT_VARIABLE scripts COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCHALL "[^\n]+" scripts "${scripts}")
  conda_environment(python-lint "Python files are not checked." ruff=0.16 mypy=2.3 numpy)
  if(prefix AND scripts)
    run("${prefix}/bin/ruff" check ${scripts})
    run("${prefix}/bin/mypy" --strict ${scripts})
  endif()
endif()

if("--clang-format" IN_LIST options)
  file(GLOB_RECURSE files RELATIVE "${root}"
    "${root}/native/*" "${root}/tests/*" "${root}/benchmarks/*" "${root}/samples/*")
  list(FILTER files INCLUDE REGEX "\\.(c|h|cpp|hpp)$")
  list(FILTER files EXCLUDE REGEX "/(bin|obj)/")
  run(clang-format --dry-run --Werror ${files})
endif()

if("--clang-tidy" IN_LIST options)
  # One level only: every level compiles the same source.
  configure_native(tidy -DPDMK_LEVELS=host -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
    -DPDMK_WARNINGS_AS_ERRORS=OFF -DPDMK_TESTS=ON)
  run(run-clang-tidy -quiet -j ${jobs} -p "${artifacts}/native/tidy")
endif()

# Every build runs the analysers and the style rules, with warnings as errors. That leaves the layout,
# which needs no project loaded.
if("--dotnet" IN_LIST options)
  foreach(folder bindings managed samples tests)
    run(dotnet format whitespace ${folder} --folder --verify-no-changes)
  endforeach()
endif()
