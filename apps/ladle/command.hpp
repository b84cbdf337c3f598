#pragma once

#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ladle/ladle.hpp"

namespace ladle::cli {

/// A command's options and what it does. Plain data: command_line.cpp alone knows the parser.
struct Command {
  struct Option {
    std::string group;
    std::string names;
    /// How the help shows the value; empty for a flag.
    std::string value_name;
    std::string help;
    /// May throw UsageError.
    std::function<void(const std::string&)> set;
    bool repeatable = false;
    std::vector<std::string> choices = {};
  };

  std::string name;
  std::string summary;
  std::string examples;
  std::vector<Option> options = {};
  /// Where the FILE arguments go, if it takes any.
  Inputs* inputs = nullptr;
  std::function<void()> run = {};
  /// The help's heading for the options that are added next.
  std::string group = {};

  Option& option(std::string names, std::string value_name, std::string help,
                 std::function<void(const std::string&)> set) {
    return options.emplace_back(
        Option{group, std::move(names), std::move(value_name), std::move(help), std::move(set)});
  }

  template <class Target, class Value = bool>
  void flag(const std::string& names, const std::string& help, Target& target, Value value = true) {
    option(names, "", help, [&target, value](const std::string& /*text*/) { target = value; });
  }

  template <class Target, class Parse>
  void parsed(const std::string& names, const std::string& value_name, const std::string& help,
              Target& target, Parse parse) {
    option(names, value_name, help,
           [&target, parse](const std::string& text) { target = parse(text); });
  }

  template <class Value>
  void choice(const std::string& names, const std::string& value_name, const std::string& help,
              Value& target, const std::vector<std::pair<std::string, Value>>& values) {
    std::vector<std::string> choices;
    std::string list;
    for (const auto& entry : values) {
      list += (list.empty() ? "" : ", ") + choices.emplace_back(entry.first);
    }
    const auto set = [&target, values, list](const std::string& text) {
      for (const auto& [spelling, value] : values) {
        if (spelling != text) continue;
        target = value;
        return;
      }
      throw UsageError("'" + printable(text) + "' is not one of " + list);
    };
    option(names, value_name, help + ": " + list, set).choices = choices;
  }
};

Command sample_command();
Command shuffle_command();
Command split_command();
Command count_command();
Command index_command();
Command positions_command();
Command experiment_command();

inline std::vector<Command> all_commands() {
  return {sample_command(), shuffle_command(),   split_command(),     count_command(),
          index_command(),  positions_command(), experiment_command()};
}

/// Parses the arguments and runs the command that they name, by default the first.
/// Throws UsageError for a wrong call.
void run_command_line(std::vector<std::string> arguments, const std::vector<Command>& commands);

}  // namespace ladle::cli
