// Prints lib/python/ladle/_options.py: the keywords that each Python function takes, with their
// types, from the option table.

#include <fmt/format.h>

#include <cctype>
#include <iostream>
#include <map>
#include <set>

#include "options/table.hpp"

namespace ladle {
namespace {

constexpr std::string_view kPreamble =
    R"("""The keyword arguments of each job: the command's long options, with _ for -.

Generated from lib/options/table.cpp by: cmake --build build --target python_types
"""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

Path: TypeAlias = str | bytes | PathLike[str] | PathLike[bytes]
Paths: TypeAlias = Path | Iterable[Path]
# A whole number, or text as the command reads it: "10k", "64M", "5%".
Quantity: TypeAlias = SupportsIndex | float | str
# A name in the header, a number from 1, or a JSON field such as "user.id".
Column: TypeAlias = int | str
Columns: TypeAlias = Column | list[str] | list[int] | list[Column] | tuple[Column, ...]
# How many from each group, by its value, or by a tuple of those of several columns.
Quotas: TypeAlias = Mapping[Any, Quantity]
)";

struct TypedDict {
  std::string name;
  OptionList options;
};

/// The name of the alias for an option's choices: "StrategyChoice".
std::string alias_of(const Option& option) {
  std::string name = option.keyword();
  name.front() = static_cast<char>(std::toupper(name.front()));
  return name + "Choice";
}

std::string alias_definition(const Option& option) {
  return fmt::format("{}: TypeAlias = Literal[\n    \"{}\",\n]\n", alias_of(option),
                     fmt::join(option.setter.choices, "\",\n    \""));
}

std::string type_of(const Option& option) {
  if (option.keyword() == "at") return "Path | Iterable[SupportsIndex]";
  if (option.keyword() == "bins") return "Mapping[str, int] | str | list[str]";
  switch (option.setter.kind) {
    case Setter::Kind::flag:
      return "bool";
    case Setter::Kind::quantity:
      return "Quantity";
    case Setter::Kind::fraction:
      return "float | str";
    case Setter::Kind::column:
      return option.setter.repeatable ? "Columns" : "Column";
    case Setter::Kind::quota:
      return "Quotas";
    case Setter::Kind::choice:
      return alias_of(option);
    case Setter::Kind::path:
      return option.setter.repeatable ? "Paths" : "Path";
    case Setter::Kind::text:
      break;
  }
  return option.setter.repeatable ? "str | list[str] | tuple[str, ...]" : "str";
}

std::string python_module(const std::vector<TypedDict>& dicts) {
  // Options may share a keyword, as --index and --no-index do. The keyword then accepts both types.
  std::map<std::string, std::set<std::string>> types;
  std::set<std::string> aliases;
  for (const TypedDict& dict : dicts) {
    for (const Option& option : dict.options) {
      types[option.keyword()].insert(type_of(option));
      if (option.setter.kind == Setter::Kind::choice) aliases.insert(alias_definition(option));
    }
  }

  std::string text = fmt::format("{}{}", kPreamble, fmt::join(aliases, ""));
  for (const TypedDict& dict : dicts) {
    text += fmt::format("\n\nclass {}(TypedDict, total=False):\n", dict.name);
    std::set<std::string> declared = {"count"};  // `count` is a separate parameter.
    for (const Option& option : dict.options) {
      const std::string keyword = option.keyword();
      if (!declared.insert(keyword).second) continue;
      text += fmt::format("    {}: {} | None\n", keyword, fmt::join(types[keyword], " | "));
    }
    text += "    quiet: bool | None\n";  // The package itself implements `quiet`.
  }
  return text;
}

}  // namespace
}  // namespace ladle

int main() {
  using namespace ladle;
  SampleOptions sample;
  ShuffleOptions shuffle;
  SplitOptions split;
  CountOptions count;
  InputOptions input;
  PositionOptions positions;
  MixOptions mix;
  std::optional<std::string> budget;
  Source source;
  OptionList of_a_mix = option_table(mix, budget);
  std::erase_if(of_a_mix, [](const Option& option) { return option.keyword() == "holdout"; });
  for (const Option& option : option_table(source)) of_a_mix.push_back(option);
  std::cout << python_module({{"SampleOptions", option_table(sample)},
                              {"ShuffleOptions", option_table(shuffle)},
                              {"SplitOptions", option_table(split)},
                              {"SourceOptions", option_table(source)},
                              {"MixOptions", of_a_mix},
                              {"CountOptions", option_table(count)},
                              {"IndexOptions", option_table(input)},
                              {"OpenOptions", lookup_option_table(input)},
                              {"PositionOptions", option_table(positions)}});
  return std::cout.flush() ? 0 : 1;
}
