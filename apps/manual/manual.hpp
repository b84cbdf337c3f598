#pragma once

#include <string>
#include <vector>

#include "command.hpp"

// The man page and the shell completions, made from the commands' own options so that they cannot
// fall behind. The first command is the default.

namespace ladle::cli {

std::string man_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);
std::string zsh_completion(const std::vector<Command>& commands);

}  // namespace ladle::cli
