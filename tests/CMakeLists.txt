add_subdirectory(fuzz)
add_subdirectory(promises)
add_subdirectory(formats)

file(GLOB sources CONFIGURE_DEPENDS */*_test.cpp support/*.cpp)

string(COMPARE NOTEQUAL "${LADLE_SANITIZE}" "" sanitized)
add_executable(ladle_tests ${sources})
ladle_unite_by_folder(ladle_tests support/oracle.cpp)
target_include_directories(ladle_tests PRIVATE .)
target_link_libraries(ladle_tests PRIVATE ladle_commands ladle_fuzz_targets
  ladle_dep::boost_math ladle_dep::gmock ladle_dep::json ladle_dep::rapidcheck
  ladle_dep::re2 ladle_dep::zlib)
target_compile_definitions(ladle_tests PRIVATE
  LADLE_COMMAND="$<TARGET_FILE:ladle_command>"
  LADLE_WITH_EXAMPLE="$<TARGET_FILE:ladle_with_example>"
  LADLE_BINARY_DIR="${PROJECT_BINARY_DIR}"
  LADLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  LADLE_HAS_PARQUET=$<TARGET_EXISTS:ladle_parquet>
  LADLE_SANITIZED=${sanitized})
# The engine does the heavy work; optimising the tests themselves would only slow the build.
target_compile_options(ladle_tests PRIVATE -O0)
target_precompile_headers(ladle_tests PRIVATE <gmock/gmock.h> <filesystem> <thread>)
set_source_files_properties(support/oracle.cpp PROPERTIES
  COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
add_dependencies(ladle_tests ladle_command ladle_manual ladle_with_example ticket_codes)

include(GoogleTest)
gtest_discover_tests(ladle_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)

# The tests that pytest runs. Each file is one test, such as Parquet.test_modes.
file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  epochs/test_*.py formats/test_*.py parquet/test_*.py promises/test_*.py python/test_*.py remote/test_*.py)
foreach(file IN LISTS python_tests)
  string(REGEX MATCH "^(.)(.*)/(.*)\\.py$" matched ${file})
  string(TOUPPER ${CMAKE_MATCH_1} initial)
  set(name ${initial}${CMAKE_MATCH_2}.${CMAKE_MATCH_3})
  # These tests of HTTP need only the command, so they run under the sanitizers too.
  if(LADLE_BUILD_PYTHON OR
      (sanitized AND Python_EXECUTABLE AND name MATCHES "^Remote.test_(faults|secrets)$"))
    add_test(NAME ${name}
      COMMAND ${Python_EXECUTABLE} -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  else()
    add_test(NAME ${name} COMMAND sh -c "exit 77")
  endif()
  # With a cost they start first, so that no long one runs alone at the end.
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 COST 30
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PYTHONDONTWRITEBYTECODE=1"
    ENVIRONMENT_MODIFICATION PATH=path_list_prepend:${PROJECT_BINARY_DIR}/bin)
endforeach()
