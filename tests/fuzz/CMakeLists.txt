add_library(ladle_fuzz_targets STATIC
  bases.cpp conversions.cpp index_reader.cpp json_fields.cpp members.cpp parquet.cpp positions.cpp
  quantities.cpp remote.cpp scanners.cpp scratch.cpp sniffing.cpp training_formats.cpp where_clause.cpp)
ladle_unite_by_folder(ladle_fuzz_targets)
target_include_directories(ladle_fuzz_targets PUBLIC .. PRIVATE ${PROJECT_SOURCE_DIR}/lib ${PROJECT_SOURCE_DIR}/lib/src)
target_link_libraries(ladle_fuzz_targets PRIVATE ladle_engine ladle_dep::fmt ladle_dep::json ladle_dep::xxhash
  ladle_dep::zlib ladle_dep::zstd)
target_compile_definitions(ladle_fuzz_targets PRIVATE LADLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_precompile_headers(ladle_fuzz_targets PRIVATE ${ladle_common_headers})

# It needs Clang, and a build with the sanitizer fuzzer-no-link: see ./dev fuzz.
add_executable(ladle_fuzzer EXCLUDE_FROM_ALL main.cpp)
target_link_libraries(ladle_fuzzer PRIVATE ladle_fuzz_targets)
add_dependencies(ladle_fuzzer ladle_modules)
target_link_options(ladle_fuzzer PRIVATE -fsanitize=fuzzer)
