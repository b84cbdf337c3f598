// Writes the man page and the completions into a folder, for the build: write_manual FOLDER

#include <filesystem>
#include <fstream>

#include "manual.hpp"

int main(int argc, char** argv) {
  using namespace ladle::cli;
  if (argc != 2) return 2;
  const auto write = [&](const char* name, const std::string& text) {
    return static_cast<bool>(std::ofstream(std::filesystem::path(argv[1]) / name)
                             << text << std::flush);
  };
  const std::vector<Command> commands = all_commands();
  const bool written = write("ladle.1", man_page(commands)) &&
                       write("ladle.bash", bash_completion(commands)) &&
                       write("_ladle", zsh_completion(commands));
  return written ? 0 : 1;
}
