#pragma once

#include <filesystem>
#include <memory>
#include <utility>

#include "command.hpp"
#include "console.hpp"
#include "options/table.hpp"

// What several commands add to the option table: their outputs, and what the console shows.

namespace ladle::cli {

/// -o and --paired.
struct Destinations {
  std::vector<std::filesystem::path> paths;
  bool paired = false;

  OptionList options();
  /// The option table reads each output as a file's name, and only the command gives "-" a meaning:
  /// this does. Throws UsageError if several outputs are standard output.
  void settle_stdout(Console& console, OutputOptions& options, std::span<Output> rest = {}) const;
  /// One for each mate; without --paired, one in all.
  std::vector<Output> outputs(Console& console) const;
};

/// --stats and --quiet.
void add_console_options(Command& command, Console& console);

/// Ends a command's definition: adds the console's options, and has it run `call`.
template <class Call>
Command running(const std::shared_ptr<Call>& call, Command command) {
  add_console_options(command, call->console);
  if constexpr (requires { call->inputs; }) command.inputs = &call->inputs;
  command.run = [call] {
    if (call->options.report_file == "-") call->options.report_file = "/dev/stderr";
    call->run();
  };
  return command;
}

}  // namespace ladle::cli
