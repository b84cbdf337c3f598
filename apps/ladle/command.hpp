#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "ladle/ladle.hpp"
#include "options/option.hpp"

namespace ladle::cli {

/// A command's options and its action. This is plain data: only command_line.cpp knows the parser.
struct Command {
  std::string name;
  std::string summary;
  std::string examples;
  /// The long names of the options that -h shows, separated by spaces.
  std::string common_options;
  /// In the order of the help and the man page.
  OptionList options = {};
  /// Receives the FILE arguments. Null if the command takes none.
  Inputs* inputs = nullptr;
  std::function<void()> run = {};
  /// Whether the options take effect in the order in which they were typed, and not as listed.
  bool minds_order = false;

  void add(const OptionList& more);
  /// Inserts `more` before the option `long_name`, to place a command's own options among the
  /// shared ones.
  void add_before(std::string_view long_name, const OptionList& more);
  /// Makes the option `long_name`, which must take a value, also set `is_given` when it is used.
  void note_use_of(std::string_view long_name, bool& is_given);
};

Command sample_command();
Command shuffle_command();
Command split_command();
Command mix_command();
Command count_command();
Command index_command();
Command positions_command();
Command experiment_command();

inline std::vector<Command> all_commands() {
  return {sample_command(), shuffle_command(), split_command(),     mix_command(),
          count_command(),  index_command(),   positions_command(), experiment_command()};
}

/// Parses the arguments and runs the command that they name, by default the first of `commands`.
/// Throws UsageError if the arguments are invalid.
void run_command_line(std::vector<std::string> arguments, const std::vector<Command>& commands);

}  // namespace ladle::cli
