#pragma once

#include <filesystem>
#include <optional>

#include "command.hpp"
#include "console.hpp"

// Options that several commands share.

namespace ladle::cli {

std::filesystem::path parse_path(const std::string& text);

/// The file at `path`; standard output if that is empty or "-".
Output output_at(const std::filesystem::path& path);
bool is_stdout(const std::filesystem::path& path);

/// -n, --seed and --generator. Sets `has_count` if -n is given.
void add_selection_options(Command& command, Selection& selection, bool& has_count);
/// What a record is, and how files are read.
void add_input_options(Command& command, InputOptions& options);
/// Which index is used, and whether one is written.
void add_index_use_options(Command& command, InputOptions& options);
/// Resources, and what is reported.
void add_run_options(Command& command, RunOptions& options, Console& console);

}  // namespace ladle::cli
