#include "help.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ladle::cli {
namespace {

constexpr size_t kHelpWidth = 80;
constexpr size_t kTermWidth = 26;
constexpr size_t kExamplesInBriefHelp = 4;

/// Formats a term with its description beside it. The description wraps at the right margin.
std::string help_entry(const std::string& term, const std::string& description) {
  std::string lines;
  std::string line = "  " + term;
  const auto end_line = [&] { lines += std::exchange(line, "") + "\n"; };
  if (line.size() >= kTermWidth) end_line();
  for (const std::string& word : split_at(' ', description)) {
    if (line.size() + 1 + word.size() > kHelpWidth) end_line();
    line = fmt::format("{:<{}} {}", line, kTermWidth, word);
  }
  end_line();
  return lines;
}

std::string help_entry(const Option& option) {
  return help_entry(option.is_flag() ? option.names : option.names + " " + option.value_name,
                    option.help());
}

std::string common_options_of(const Command& command) {
  std::string text = "\nCommon options:\n";
  for (const Option& option : command.options) {
    if (is_among(option.long_name(), command.common_options)) text += help_entry(option);
  }
  return text;
}

std::string all_options_of(const Command& command) {
  std::vector<std::string> headings;
  for (const Option& option : command.options) {
    if (std::ranges::count(headings, option.heading) == 0) headings.push_back(option.heading);
  }
  std::string text;
  for (const std::string& heading : headings) {
    text += "\n" + heading + ":\n";
    for (const Option& option : command.options) {
      if (option.heading == heading) text += help_entry(option);
    }
  }
  return text + "\nHelp:\n" + help_entry("-h", "Show a short help") +
         help_entry("--help", "Show this help") + help_entry("--version", "Show the version");
}

std::string first_lines(const std::string& text, size_t count) {
  size_t end = 0;
  for (; count > 0 && end < text.size(); --count) end = text.find('\n', end) + 1;
  return text.substr(0, end);
}

}  // namespace

std::string help_of(const Command& command, const std::vector<Command>& commands,
                    HelpLength length) {
  const bool is_default = &command == &commands.front();
  const bool is_brief = length == HelpLength::brief;
  std::string text = fmt::format(
      "{}\n\nUsage: ladle {} [OPTIONS]{}\n\nExamples:\n{}", command.summary,
      is_default ? "[COMMAND]" : command.name, command.inputs != nullptr ? " [FILE...]" : "",
      is_brief ? first_lines(command.examples, kExamplesInBriefHelp) : command.examples);
  if (is_default) {
    text += fmt::format("\nCommands (the default is {}):\n", command.name);
    for (const Command& listed : commands)
      text += fmt::format("  {:<12}{}\n", listed.name, listed.summary);
  }
  if (!is_brief) return text + all_options_of(command);
  return text + common_options_of(command) +
         fmt::format("\nFor every option, run 'ladle help{}'.\n",
                     is_default ? "' or 'ladle help COMMAND" : " " + command.name);
}

}  // namespace ladle::cli
