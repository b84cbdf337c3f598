#pragma once

#include "command.hpp"

namespace ladle::cli {

enum class HelpLength {
  /// For -h: the most common options, on one screen.
  brief,
  /// For --help: every option.
  complete,
};

/// Returns the help for `command`, examples first. The default command's help also lists all
/// `commands`.
std::string help_of(const Command& command, const std::vector<Command>& commands,
                    HelpLength length);

}  // namespace ladle::cli
