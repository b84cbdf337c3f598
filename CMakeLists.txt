cmake_minimum_required(VERSION 3.22)
project(ladle VERSION 0.1.0 LANGUAGES NONE
  DESCRIPTION "Exactly uniform random samples of large files")

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  unset(CMAKE_CXX_COMPILER CACHE)
  message(FATAL_ERROR "ladle needs a C++20 compiler. On Debian or Ubuntu, run:\n"
    "  sudo apt-get install g++\n")
endif()
enable_language(CXX)

option(LADLE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(LADLE_BUILD_BENCHMARKS "Build the benchmarks' helper programs" OFF)
option(LADLE_BUILD_PYTHON "Build the Python package, into python/ in the build folder" OFF)
option(LADLE_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
set(LADLE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion
  -Wno-missing-field-initializers
  $<$<BOOL:${LADLE_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # GCC 12 sees overlapping copies in plain string appends.
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-subobject-linkage)  # It takes a source that a unit includes for a header.
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  add_compile_options(-Wthread-safety)
endif()
add_link_options(-Wl,--as-needed)  # Loading libhwy would double the time of a small job.
if(LADLE_SANITIZE)
  add_compile_options(-fsanitize=${LADLE_SANITIZE} -fno-sanitize-recover=all
    -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS -UNDEBUG)
  add_link_options(-fsanitize=${LADLE_SANITIZE})
endif()

include(GNUInstallDirs)
include(lib/Dependencies.cmake)
include(lib/Unity.cmake)

add_subdirectory(lib)
add_subdirectory(apps)
if(LADLE_BUILD_PYTHON)
  add_subdirectory(lib/python)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(lib/Packaging.cmake)
endif()
if(LADLE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LADLE_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
