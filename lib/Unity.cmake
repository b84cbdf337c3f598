# Compiles the sources of each folder of a target as one unit, so that their headers are parsed
# once. Private names must therefore differ within a folder. The files that follow the target stay
# units of their own, as do those that Highway includes again for each instruction set.
# -DCMAKE_UNITY_BUILD=OFF makes each file a unit, for tools that need the command for each file.
function(ladle_unite_by_folder target)
  if(DEFINED CMAKE_UNITY_BUILD AND NOT CMAKE_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(RELATIVE_PATH source OUTPUT_VARIABLE relative)
    file(STRINGS ${source} is_dispatched REGEX "HWY_TARGET_INCLUDE")
    if(NOT is_dispatched AND NOT relative IN_LIST ARGN)
      cmake_path(GET relative PARENT_PATH folder)
      # Clang's analyser looks into included sources only if the unit's name has this word.
      string(MAKE_C_IDENTIFIER "UnifiedSource_${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
