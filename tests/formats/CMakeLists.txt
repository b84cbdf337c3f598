# The command once more, with the example format of the architecture page added as that page says.
set(page ${PROJECT_SOURCE_DIR}/docs/architecture.md)
set(list ${PROJECT_SOURCE_DIR}/lib/src/formats/formats.def)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page} ${list})
file(READ ${page} text)
string(REGEX MATCH "```cpp\n([^`]*)```" block "${text}")
file(CONFIGURE OUTPUT example.cpp CONTENT "@CMAKE_MATCH_1@" @ONLY)
file(READ ${list} formats)
file(CONFIGURE OUTPUT formats/formats.def CONTENT "@formats@LADLE_FORMAT(kContinued)\n" @ONLY)

# This registry takes the place of the engine's own.
add_executable(ladle_with_example ${CMAKE_CURRENT_BINARY_DIR}/example.cpp
  ${PROJECT_SOURCE_DIR}/lib/src/formats/registry.cpp ${PROJECT_SOURCE_DIR}/apps/ladle/main.cpp)
target_include_directories(ladle_with_example PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(ladle_with_example PRIVATE ladle_commands)
set_target_properties(ladle_with_example PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
