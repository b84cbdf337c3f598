file(GLOB sources CONFIGURE_DEPENDS ladle/*.cpp)

# The engine is linked in, so that the command runs wherever it is copied.
add_executable(ladle_command ${sources})
set_target_properties(ladle_command PROPERTIES OUTPUT_NAME ladle)
target_link_libraries(ladle_command PRIVATE ladle_engine ladle_dep::cli11 ladle_dep::fmt)
install(TARGETS ladle_command)

if(PROJECT_IS_TOP_LEVEL)
  add_executable(ticket_codes examples/ticket_codes.cpp)
  target_link_libraries(ticket_codes PRIVATE ladle::ladle)
endif()
