# The command once more, with the examples of the architecture page added as that page says.
set(page ${PROJECT_SOURCE_DIR}/docs/architecture.md)
set(engine ${PROJECT_SOURCE_DIR}/lib/src)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
  ${page} ${engine}/formats/formats.def ${engine}/storage/stores.def)
file(READ ${page} text)
foreach(example IN ITEMS format writer store)
  string(REGEX MATCH "```cpp\n([^`]*)```(.*)" matched "${text}")
  set(text "${CMAKE_MATCH_2}")
  file(CONFIGURE OUTPUT example_${example}.cpp CONTENT "@CMAKE_MATCH_1@" @ONLY)
  list(APPEND examples ${CMAKE_CURRENT_BINARY_DIR}/example_${example}.cpp)
endforeach()
file(READ ${engine}/formats/formats.def formats)
file(CONFIGURE OUTPUT formats/formats.def @ONLY
  CONTENT "@formats@LADLE_FORMAT(kContinued)\nLADLE_FORMAT(kCounted)\n")
file(READ ${engine}/storage/stores.def stores)
file(CONFIGURE OUTPUT storage/stores.def CONTENT "@stores@LADLE_STORE(kSeqStore)\n" @ONLY)

# These two registries take the place of the engine's own.
add_executable(ladle_with_example ${examples} ${engine}/formats/registry.cpp
  ${engine}/storage/store.cpp ${PROJECT_SOURCE_DIR}/apps/ladle/main.cpp)
target_include_directories(ladle_with_example PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(ladle_with_example PRIVATE ladle_commands)
target_compile_options(ladle_with_example PRIVATE -O0)
set_target_properties(ladle_with_example PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
