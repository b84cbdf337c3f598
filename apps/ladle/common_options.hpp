#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <utility>

#include "command.hpp"
#include "console.hpp"

// Options that several commands share.

namespace ladle::cli {

inline std::string parse_text(const std::string& text) {
  return text;
}
std::filesystem::path parse_path(const std::string& text);

/// The file at `path`; standard output if that is empty or "-".
Output output_at(const std::filesystem::path& path);
bool is_stdout(const std::filesystem::path& path);

/// -o and --paired.
struct Destinations {
  std::vector<std::filesystem::path> paths;
  bool paired = false;

  void add_options(Command& command);
  bool include_stdout() const;
  /// One for each mate; without --paired, one in all.
  std::vector<Output> outputs() const;
};

void add_seed_option(Command& command, std::optional<std::uint64_t>& seed);
void add_record_limit_option(Command& command, InputOptions& options);
/// How many, and how they are drawn. Sets `has_count` if -n is given.
void add_selection_options(Command& command, Selection& selection, bool& has_count);
void add_probe_options(Command& command, ProbeOptions& options);
/// What a record is, and how files are read.
void add_input_options(Command& command, InputOptions& options);
/// Which index is used, and whether one is written.
void add_index_use_options(Command& command, InputOptions& options);
/// Resources, and what is reported.
void add_run_options(Command& command, RunOptions& options, Console& console);

/// Ends a command's definition: adds the options of every job, and has it run `call`.
template <class Call>
Command running(const std::shared_ptr<Call>& call, Command command) {
  add_run_options(command, call->options, call->console);
  if constexpr (requires { call->inputs; }) command.inputs = &call->inputs;
  command.run = [call] { call->run(); };
  return command;
}

}  // namespace ladle::cli
