# The Parquet module: ladle-parquet/module.so, beside the library. See parquet/loader.cpp.

include(Arrow.cmake)
if(NOT TARGET ladle_dep::parquet)
  message(WARNING "ladle is built without Parquet. For that, install Arrow ${oldest_arrow} or later "
    "with its Parquet library, or run 'pip install pyarrow', and run CMake again.")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(ladle_parquet MODULE ${sources})
ladle_unite_by_folder(ladle_parquet)
target_include_directories(ladle_parquet PRIVATE ../.. ../../src ../../include)
target_link_libraries(ladle_parquet PRIVATE ladle_dep::parquet ladle_dep::simdjson ladle_dep::snappy)
get_target_property(folder ladle LIBRARY_OUTPUT_DIRECTORY)
if(NOT folder)
  get_target_property(folder ladle BINARY_DIR)
endif()
set_target_properties(ladle_parquet PROPERTIES PREFIX "" OUTPUT_NAME module
  LIBRARY_OUTPUT_DIRECTORY ${folder}/ladle-parquet INSTALL_RPATH $ORIGIN)
if(NOT arrow_files)
  set_target_properties(ladle_parquet PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()
add_dependencies(ladle_modules ladle_parquet)

if(SKBUILD)
  set(destination DESTINATION ladle/ladle-parquet COMPONENT python)
else()
  set(destination DESTINATION ${CMAKE_INSTALL_LIBDIR}/ladle-parquet)
endif()
install(TARGETS ladle_parquet ${destination})
install(FILES ${arrow_files} ${destination})
