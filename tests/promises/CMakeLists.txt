add_executable(released_interface released_interface.cpp)
target_link_libraries(released_interface PRIVATE ladle::ladle)
target_compile_options(released_interface PRIVATE -O0)
add_test(NAME Promises.released_interface COMMAND released_interface)
set_tests_properties(Promises.released_interface PROPERTIES TIMEOUT 600)

file(GLOB python_tests CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS python_tests)
  cmake_path(GET file STEM name)
  if(LADLE_BUILD_PYTHON)
    add_test(NAME Promises.${name} COMMAND ${Python_EXECUTABLE} -B -m pytest -q ${file})
  else()
    add_test(NAME Promises.${name} COMMAND sh -c "exit 77")
  endif()
  set_tests_properties(Promises.${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PYTHONDONTWRITEBYTECODE=1"
    ENVIRONMENT_MODIFICATION PATH=path_list_prepend:${PROJECT_BINARY_DIR}/bin)
endforeach()
