file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp parquet/*.cpp)
list(FILTER sources EXCLUDE REGEX "/parquet/module/[^/]*$")

# The engine, compiled once for the shared library, the command and the tests.
add_library(ladle_engine STATIC ${sources})
target_include_directories(ladle_engine PUBLIC include PRIVATE src .)
target_link_libraries(ladle_engine PRIVATE Threads::Threads
  ladle_dep::fmt ladle_dep::highway ladle_dep::json ladle_dep::stxxl ladle_dep::uring
  ladle_dep::xxhash ladle_dep::boost_iostreams ladle_dep::bzip2 ladle_dep::isal ladle_dep::lzma
  ladle_dep::re2 ladle_dep::simdjson ladle_dep::zlib ladle_dep::zstd ladle_dep::curl
  ladle_dep::crypto ladle_dep::expat ladle_dep::utf8proc ${CMAKE_DL_LIBS})
# Parsing these is half of the build's time.
set(ladle_common_headers <algorithm> <array> <atomic> <chrono> <condition_variable> <deque>
  <filesystem> <functional> <future> <map> <memory> <mutex> <optional> <set> <span> <string>
  <thread> <variant> <vector> CACHE INTERNAL "")
target_precompile_headers(ladle_engine PRIVATE ${ladle_common_headers} <fmt/core.h>)
# A test links registries of its own, and row_values.cpp has xxHash inline.
ladle_unite_by_folder(ladle_engine
  src/formats/registry.cpp src/storage/store.cpp src/scan/row_values.cpp)
# A fused multiply-add rounds differently, and would change what a seed selects.
target_compile_options(ladle_engine PRIVATE -ffp-contract=off)
# At this level STXXL's headers print nothing.
target_compile_definitions(ladle_engine PRIVATE "STXXL_VERBOSE_LEVEL=(-100)")
# Otherwise GCC copies a table of Highway's onto the stack for each vector that it compresses.
# Its address sanitizer takes the merged table for a local variable that has gone out of scope.
if(NOT LADLE_SANITIZE AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set_source_files_properties(src/random/philox.cpp src/spill/vector_sort.cpp PROPERTIES
    COMPILE_OPTIONS -fmerge-all-constants SKIP_PRECOMPILE_HEADERS ON)
endif()
set_source_files_properties(src/jobs/version.cpp PROPERTIES
  COMPILE_DEFINITIONS LADLE_VERSION="${PROJECT_VERSION}")
# Where the Parquet module may be, seen from the file that holds the engine: beside the library or
# the Python extension, and for the command in the build folder, in a prefix and from a wheel.
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set(places . ../lib ${to_libraries})
if(SKBUILD)
  set(python ../lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
  set(places . ../ladle ${python}/site-packages/ladle ${python}/dist-packages/ladle)
endif()
list(JOIN places "\",\"" places)
set_source_files_properties(parquet/loader.cpp PROPERTIES
  COMPILE_DEFINITIONS LADLE_PARQUET_PLACES="${places}")

# The options as text, for the command and Python. The shared library has no use for them.
add_library(ladle_options STATIC options/option.cpp options/table.cpp)
target_include_directories(ladle_options PUBLIC . src)
target_link_libraries(ladle_options PUBLIC ladle_engine PRIVATE ladle_dep::fmt)

add_library(ladle SHARED $<TARGET_OBJECTS:ladle_engine>)
add_library(ladle::ladle ALIAS ladle)
target_link_libraries(ladle PRIVATE $<TARGET_PROPERTY:ladle_engine,LINK_LIBRARIES>)
target_include_directories(ladle PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ladle PUBLIC cxx_std_20)
# The option structs grow between minor releases, so each has its own binary interface.
set_target_properties(ladle PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# The modules that could be built.
add_custom_target(ladle_modules)
add_subdirectory(parquet/module)
add_dependencies(ladle ladle_modules)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(ladleConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ladleConfigVersion.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/ladle)
install(TARGETS ladle EXPORT ladle)
install(DIRECTORY include/ladle TYPE INCLUDE)
install(EXPORT ladle NAMESPACE ladle:: FILE ladleConfig.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/ladle)
