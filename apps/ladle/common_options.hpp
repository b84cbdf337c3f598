#pragma once

#include <filesystem>
#include <memory>
#include <utility>

#include "command.hpp"
#include "console.hpp"
#include "options/table.hpp"

// Options that several commands add to the shared table: their outputs, and what the console shows.

namespace ladle::cli {

/// -o and --paired.
struct Destinations {
  std::vector<std::filesystem::path> paths;
  bool paired = false;

  OptionList options();
  /// Redirects each output named "-" to standard output. The option table treats every output as a
  /// file name, because "-" has this meaning only on the command line. Throws UsageError if several
  /// outputs are standard output.
  void settle_stdout(Console& console, OutputOptions& options, std::span<Output> rest = {}) const;
  /// Returns one output for each mate, or a single output without --paired.
  std::vector<Output> outputs(Console& console) const;
};

/// --stats and --quiet.
void add_console_options(Command& command, Console& console);

/// Completes a command's definition: adds the console's options, and makes the command run `call`.
template <class Call>
Command running(const std::shared_ptr<Call>& call, Command command) {
  add_console_options(command, call->console);
  if constexpr (requires { call->inputs; }) command.inputs = &call->inputs;
  command.run = [call] {
    for (std::filesystem::path* file : {&call->options.report_file, &call->options.trace}) {
      if (*file == "-") *file = "/dev/stderr";
    }
    call->run();
  };
  return command;
}

}  // namespace ladle::cli
