#include "options/option.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ladle/ladle.hpp"

namespace ladle {

std::filesystem::path parse_path(std::string_view text) {
  if (text.empty()) throw UsageError("the name is empty");
  return text;
}

std::string Option::keyword() const {
  const std::string_view prefix = is_negation() ? "--no-" : "--";
  std::string name = long_name().substr(prefix.size());
  std::ranges::replace(name, '-', '_');
  return name;
}

std::string Option::help() const {
  if (setter.choices.empty()) return summary;
  return fmt::format("{}: {}", summary, fmt::join(setter.choices, ", "));
}

OptionList under(const std::string& heading, OptionList options) {
  for (Option& option : options) option.heading = heading;
  return options;
}

}  // namespace ladle
