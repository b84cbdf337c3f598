#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/options.hpp"

namespace ladle {

/// Throws UsageError if `text` is empty.
std::filesystem::path parse_path(std::string_view text);

/// Parses an option's value into a variable. The variable must outlive the setter.
struct Setter {
  /// What Python may pass as the value.
  enum class Kind { flag, quantity, fraction, column, text, choice, path, quota };

  Kind kind = Kind::text;
  /// A flag sets `turn`, and any other option sets `read`. Both functions may throw UsageError.
  std::function<void(std::string_view)> read = {};
  std::function<void(bool)> turn = {};
  /// The values that the help lists and the shells complete.
  std::vector<std::string_view> choices = {};
  /// If true, each use of the option adds a value. Otherwise the last value is used.
  bool repeatable = false;
  /// If true, giving the option twice is an error, because a user might expect both values to
  /// apply.
  bool is_single = false;

  static Setter flag(bool& target) {
    return {.kind = Kind::flag, .turn = [&target](bool on) { target = on; }};
  }

  template <class Target, class Parse>
  static Setter parsed(Target& target, Parse parse, Kind kind = Kind::quantity) {
    return {kind, [&target, parse](std::string_view text) { target = parse(text); }};
  }

  static Setter column(std::optional<std::string>& target) {
    return {Kind::column, [&target](std::string_view text) { target = text; }};
  }

  static Setter columns(std::vector<std::string>& target) {
    const auto add = [&target](std::string_view text) { target.emplace_back(text); };
    return {.kind = Kind::column, .read = add, .repeatable = true};
  }

  static Setter columns(Columns& target) {
    const auto add = [&target](std::string_view text) { target.add(std::string(text)); };
    return {.kind = Kind::column, .read = add, .repeatable = true};
  }

  static Setter texts(std::vector<std::string>& target) {
    Setter setter = columns(target);
    setter.kind = Kind::text;
    return setter;
  }

  static Setter single(Setter setter) {
    setter.is_single = true;
    return setter;
  }

  static Setter path(std::filesystem::path& target) {
    return parsed(target, parse_path, Kind::path);
  }

  template <class Element>
  static Setter paths(std::vector<Element>& target) {
    const auto add = [&target](std::string_view text) { target.emplace_back(parse_path(text)); };
    return {.kind = Kind::path, .read = add, .repeatable = true};
  }

  /// `names` are in the order of the enumerators.
  template <class Enum>
  static Setter choice(Enum& target, std::vector<std::string_view> names) {
    const auto choose = [&target, names](std::string_view name) {
      target = static_cast<Enum>(parse_choice(name, names));
    };
    return {.kind = Kind::choice, .read = choose, .choices = std::move(names)};
  }
};

/// All that the command, the manual and Python know of an option.
struct Option {
  /// "--memory", or with a short name "-s,--seed".
  std::string names;
  /// How the help shows the value; empty for a flag.
  std::string value_name;
  std::string summary;
  Setter setter;
  /// The option's section in the help.
  std::string heading = {};

  bool is_flag() const { return setter.kind == Setter::Kind::flag; }
  std::string long_name() const { return names.substr(names.find("--")); }
  /// Whether this is a flag such as --no-index, which sets its variable to false.
  bool is_negation() const { return is_flag() && long_name().starts_with("--no-"); }
  /// The option's name in Python: "group_by" for --group-by, and "index" for --no-index.
  std::string keyword() const;
  /// The summary, and the choices if there are any.
  std::string help() const;
};

using OptionList = std::vector<Option>;

/// Returns `options`, with the heading of each set to `heading`.
OptionList under(const std::string& heading, OptionList options);

}  // namespace ladle
