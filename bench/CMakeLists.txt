add_executable(make_data make_data.cpp)
target_link_libraries(make_data PRIVATE ladle_dep::fmt)

find_package(OpenMP REQUIRED)  # stxxl::sorter sorts and merges on all cores with it.
add_executable(position_baselines position_baselines.cpp)
target_link_libraries(position_baselines PRIVATE ladle_dep::stxxl OpenMP::OpenMP_CXX)
target_compile_options(position_baselines PRIVATE -Wno-deprecated-declarations)  # STXXL's own.

add_executable(generators generators.cpp)
target_link_libraries(generators PRIVATE ladle_engine ladle_dep::benchmark)

add_executable(count_lines count_lines.cpp)
target_link_libraries(count_lines PRIVATE ladle_dep::fmt Threads::Threads)
target_compile_options(count_lines PRIVATE -march=native)  # It is the machine's limit.
