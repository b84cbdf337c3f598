# Defines ladle_dep::parquet from an installed Arrow, or otherwise from the copy in pyarrow. With
# pyarrow's copy, it also sets arrow_files to the files that must be installed beside the module.

set(oldest_arrow 21)

if(NOT SKBUILD)  # A wheel must not depend on the machine that built it.
  find_package(Parquet CONFIG QUIET)
endif()
if(TARGET Parquet::parquet_shared AND Parquet_VERSION VERSION_GREATER_EQUAL oldest_arrow)
  add_library(ladle_dep::parquet INTERFACE IMPORTED)
  target_link_libraries(ladle_dep::parquet INTERFACE Parquet::parquet_shared Arrow::arrow_shared)
  message(STATUS "Parquet: Arrow ${Parquet_VERSION}")
  return()
endif()

foreach(python IN ITEMS "${Python_EXECUTABLE}" ${PROJECT_SOURCE_DIR}/build/venv/bin/python python3)
  execute_process(
    COMMAND "${python}" -c
      "import importlib.util as u; print(u.find_spec('pyarrow').submodule_search_locations[0])"
    OUTPUT_VARIABLE pyarrow OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  file(GLOB parquet_library "${pyarrow}/libparquet.so.*")
  # The library file of version 27.0 ends in .so.2700.
  if(NOT pyarrow OR NOT parquet_library MATCHES "\\.so\\.(([0-9]+)[0-9][0-9])$"
      OR CMAKE_MATCH_2 LESS oldest_arrow)
    continue()
  endif()
  set(arrow_files ${parquet_library} ${pyarrow}/libarrow.so.${CMAKE_MATCH_1})
  add_library(ladle_dep::parquet INTERFACE IMPORTED)
  target_include_directories(ladle_dep::parquet INTERFACE ${pyarrow}/include)
  target_link_libraries(ladle_dep::parquet INTERFACE ${arrow_files})
  file(GLOB licences "${pyarrow}-*.dist-info/licenses/*" "${pyarrow}-*.dist-info/[LN][IO]*.txt")
  list(APPEND arrow_files ${licences})
  message(STATUS "Parquet: the Arrow ${CMAKE_MATCH_2} in ${pyarrow}")
  return()
endforeach()
