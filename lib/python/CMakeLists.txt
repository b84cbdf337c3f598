execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

# ladle's warnings are for ladle's sources, not for nanobind's.
get_directory_property(options COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")

file(GLOB sources CONFIGURE_DEPENDS binding/*.cpp)
nanobind_add_module(ladle_python NB_SUPPRESS_WARNINGS ${sources})
ladle_unite_by_folder(ladle_python)
target_compile_options(ladle_python PRIVATE ${options})
target_link_libraries(ladle_python PRIVATE ladle_options)
set(package ${PROJECT_BINARY_DIR}/python/ladle)
set_target_properties(ladle_python PROPERTIES OUTPUT_NAME _engine LIBRARY_OUTPUT_DIRECTORY ${package})

if(SKBUILD)
  install(TARGETS ladle_python DESTINATION ladle COMPONENT python)
  install(TARGETS ladle_command DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
  return()
endif()

# Symbolic links complete the package in the build folder, so that the tests can import it from
# there.
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/ladle ladle/*.py)
file(MAKE_DIRECTORY ${package}/dask)
file(CREATE_LINK ${PROJECT_BINARY_DIR}/lib/ladle-parquet ${package}/ladle-parquet SYMBOLIC)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/ladle/${module} ${package}/${module} SYMBOLIC)
endforeach()
