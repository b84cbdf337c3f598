#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "command.hpp"
#include "console.hpp"
#include "help.hpp"

namespace ladle::cli {
namespace {

/// `text` is ignored for a flag.
void set_option(const Option& option, const std::string& text) {
  try {
    if (option.is_flag()) {
      option.setter.turn(!option.is_negation());
    } else {
      option.setter.read(text);
    }
  } catch (const UsageError& error) {
    // The message could quote a part of a URL's query, which could then no longer be hidden.
    const bool has_secrets = UsageError(text).what() != text;
    throw UsageError(option.long_name() + ": " +
                     (has_secrets ? text + " is not a value that it takes" : error.what()));
  }
}

/// Gives each option the values that were typed for it.
void set_options(const CLI::App& app, const Command& command) {
  std::map<const CLI::Option*, const Option*> declared;
  for (const Option& option : command.options) {
    const CLI::Option* parsed = app.get_option(option.long_name());
    const CLI::results_t& texts = parsed->results();
    declared[parsed] = &option;
    if (option.setter.is_single && texts.size() > 1) {
      throw UsageError(option.long_name() + " is given twice, but takes one value; drop one");
    }
    if (texts.empty() || command.minds_order) continue;
    for (const std::string& text :
         std::span(texts).last(option.setter.repeatable ? texts.size() : 1))
      set_option(option, text);
  }
  if (!command.minds_order) return;
  std::map<const CLI::Option*, std::size_t> uses;
  for (const CLI::Option* parsed : app.parse_order())
    set_option(*declared.at(parsed), parsed->results().at(uses[parsed]++));
}

/// The fewest letters to add, drop or change to turn one word into the other.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t changed = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({changed, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

void refuse_mistyped_command(const std::string& word, const std::vector<Command>& commands) {
  std::error_code unknown;
  if (word.size() < 4 || word.starts_with('-') || std::filesystem::exists(word, unknown)) return;
  for (const Command& command : commands) {
    if (edit_distance(word, command.name) > 2) continue;
    throw UsageError("there is neither a file nor a command '" + printable(word) +
                     "'; did you mean 'ladle " + command.name + "'?");
  }
}

/// The option that `typed` is closest to, if it is close enough to be a typing error.
std::optional<std::string> option_like(const std::string& typed, const Command& command) {
  const std::string word =
      "--" + typed.substr(0, typed.find('=')).erase(0, typed.find_first_not_of('-'));
  std::optional<std::string> closest;
  std::size_t least = word.size() < 6 ? 2 : 3;
  for (const Option& option : command.options) {
    const bool is_abbreviation = word.size() > 4 && option.long_name().starts_with(word);
    const std::size_t distance = is_abbreviation ? 1 : edit_distance(word, option.long_name());
    if (distance < least) std::tie(closest, least) = std::pair(option.long_name(), distance);
  }
  return closest;
}

/// Turns `ladle help` into `ladle --help`, and `ladle help COMMAND` into `ladle COMMAND --help`.
/// If the other argument is an option, "help" is taken as a file name.
void expand_help_command(std::vector<std::string>& arguments,
                         const std::vector<Command>& commands) {
  if (arguments.empty() || arguments.size() > 2 || arguments.front() != "help") return;
  if (arguments.back().starts_with('-')) return;
  arguments.erase(arguments.begin());
  if (!arguments.empty() && std::ranges::count(commands, arguments.front(), &Command::name) == 0) {
    refuse_mistyped_command(arguments.front(), commands);
    throw UsageError("there is no command '" + printable(arguments.front()) +
                     "'; 'ladle -h' lists them");
  }
  arguments.emplace_back("--help");
}

}  // namespace

void run_command_line(std::vector<std::string> arguments, const std::vector<Command>& commands) {
  expand_help_command(arguments, commands);
  const auto named = arguments.empty() ? commands.end()
                                       : std::ranges::find(commands, arguments[0], &Command::name);
  const bool is_named = named != commands.end();
  const Command& command = is_named ? *named : commands.front();
  if (is_named) arguments.erase(arguments.begin());
  if (!is_named && !arguments.empty()) refuse_mistyped_command(arguments[0], commands);

  CLI::App app;
  app.set_help_flag("-h");
  app.set_help_all_flag("--help");
  app.set_version_flag("--version", version_text, "Show the version");
  for (const Option& option : command.options) {
    CLI::Option* const added = option.is_flag()
                                   ? app.add_flag(option.names)->disable_flag_override()
                                   : app.add_option(option.names)->type_name(option.value_name);
    added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  const auto separator = std::ranges::find(arguments, "--");
  const std::vector<std::string> literal(separator + (separator != arguments.end() ? 1 : 0),
                                         arguments.end());
  arguments.erase(separator, arguments.end());
  const std::string advice = "; see 'ladle " + (is_named ? command.name + " " : "") + "--help'";
  try {
    std::ranges::reverse(arguments);
    app.allow_extras()->parse(arguments);
    set_options(app, command);
  } catch (const CLI::CallForHelp&) {
    return print(help_of(command, commands, HelpLength::brief));
  } catch (const CLI::CallForAllHelp&) {
    return print(help_of(command, commands, HelpLength::complete));
  } catch (const CLI::CallForVersion& version) {
    return print(std::string(version.what()) + "\n");
  } catch (const CLI::ParseError& error) {
    throw UsageError(printable(error.what()) + advice);
  }

  // File names bypass CLI11's positionals, which would read a name such as "[a,b]" as a list.
  std::vector<std::string> files = app.remaining();
  for (const std::string& file : files) {
    if (file.size() > 1 && file.front() == '-') {
      const std::optional<std::string> meant = option_like(file, command);
      throw UsageError("there is no option " + printable(file) +
                       (meant ? "; did you mean " + *meant + "?" : advice));
    }
  }
  files.insert(files.end(), literal.begin(), literal.end());
  if (command.inputs != nullptr) {
    if (files.empty() && app.count("--files-from") == 0) files.emplace_back("-");
    command.inputs->assign(files.begin(), files.end());
  } else if (!files.empty()) {
    throw UsageError("'" + printable(files.front()) + "' is not expected here" + advice);
  }
  command.run();
}

}  // namespace ladle::cli
