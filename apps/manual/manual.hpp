#pragma once

#include <string>
#include <vector>

#include "command.hpp"

// The man page and the shell completions. They are generated from the commands' options, so they
// cannot get out of date. The first command is the default.

namespace ladle::cli {

std::string man_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);
std::string zsh_completion(const std::vector<Command>& commands);

}  // namespace ladle::cli
