file(GLOB sources CONFIGURE_DEPENDS ladle/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")

# The engine is linked in, so that the command runs wherever it is copied.
add_library(ladle_commands STATIC ${sources})
target_include_directories(ladle_commands PUBLIC ladle)
target_link_libraries(ladle_commands PUBLIC ladle_options ladle_dep::fmt PRIVATE ladle_dep::cli11)
ladle_unite_by_folder(ladle_commands)

add_executable(ladle_command ladle/main.cpp)
set_target_properties(ladle_command PROPERTIES OUTPUT_NAME ladle)
target_link_libraries(ladle_command PRIVATE ladle_commands)
add_dependencies(ladle_command ladle_modules)
install(TARGETS ladle_command)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

add_executable(write_manual manual/main.cpp manual/manual.cpp)
target_link_libraries(write_manual PRIVATE ladle_commands)
add_custom_command(OUTPUT ladle.1 ladle.bash _ladle
  COMMAND write_manual ${CMAKE_CURRENT_BINARY_DIR} DEPENDS write_manual VERBATIM)
add_custom_target(ladle_manual ALL DEPENDS ladle.1 ladle.bash _ladle)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ladle.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ladle.bash RENAME ladle
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_ladle
  DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)

# This program's output is checked in, for type checkers and wheels. The target python_types
# regenerates it.
add_executable(write_python_types python_types/main.cpp)
target_link_libraries(write_python_types PRIVATE ladle_options ladle_dep::fmt)
add_custom_target(python_types
  COMMAND write_python_types > ${PROJECT_SOURCE_DIR}/lib/python/ladle/_options.py VERBATIM)

add_executable(ticket_codes examples/ticket_codes.cpp)
target_link_libraries(ticket_codes PRIVATE ladle::ladle)
