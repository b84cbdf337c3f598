#include "keywords.hpp"

#include <algorithm>

#include "formats/joint_column.hpp"
#include "jobs/sample_request.hpp"
#include "options/table.hpp"

namespace ladle::python {
namespace {

[[noreturn]] void refuse_type(const Option& option, const char* expected) {
  throw nb::type_error((option.keyword() + " must be " + expected).c_str());
}

std::string text_of(const Option& option, nb::handle value) {
  const bool is_number = !nb::isinstance<nb::bool_>(value) && PyNumber_Check(value.ptr()) != 0;
  if (!is_number && !nb::isinstance<nb::str>(value)) refuse_type(option, "a number or a str");
  return nb::cast<std::string>(nb::str(value));
}

bool is_list(nb::handle value) {
  return nb::isinstance<nb::list>(value) || nb::isinstance<nb::tuple>(value);
}

std::string group_value_of(const Option& option, nb::handle group) {
  if (group.is_none() || nb::isinstance<nb::bool_>(group)) {
    refuse_type(option, "keyed by values as the file spells them, such as 'true'");
  }
  if (!is_list(group)) return text_of(option, group);
  if (nb::len(group) == 1) return text_of(option, group[0]);
  std::string joined;
  for (const nb::handle value : group) append_joint_value(text_of(option, value), joined);
  if (!joined.empty()) joined.pop_back();
  return joined;
}

void set(const Option& option, nb::handle value) {
  const Setter& setter = option.setter;
  const bool is_bool = nb::isinstance<nb::bool_>(value);
  if (option.is_flag()) {
    // Accept only a bool, because in pandas header=0 means a row number and not False.
    if (!is_bool) refuse_type(option, "True or False");
    setter.turn(nb::cast<bool>(value));
  } else if (setter.kind == Setter::Kind::path && setter.repeatable) {
    Inputs paths(1);
    if (!nb::try_cast(value, paths.front()) && !nb::try_cast(value, paths)) {
      refuse_type(option, "a path, or a list of paths");
    }
    for (const auto& path : paths) setter.read(path.native());
  } else if (setter.kind == Setter::Kind::path) {
    std::filesystem::path path;
    if (!nb::try_cast(value, path) || path.empty()) refuse_type(option, "a path");
    setter.read(path.native());
  } else if (setter.kind == Setter::Kind::quota ||
             (option.keyword() == "bins" && nb::hasattr(value, "items"))) {
    if (!nb::hasattr(value, "items")) refuse_type(option, "a mapping from values to counts");
    for (const nb::handle item : value.attr("items")()) {
      setter.read(group_value_of(option, item[0]) + "=" + text_of(option, item[1]));
    }
  } else if (setter.repeatable && is_list(value)) {
    if (nb::len(value) == 0) throw UsageError("the list is empty");
    for (const nb::handle each : value) setter.read(text_of(option, each));
  } else {
    setter.read(text_of(option, value));
  }
}

/// Two options may share a keyword, as --index PATH and --no-index do. The flag then takes a bool,
/// and the other option takes any other value. Returns whether `value` belongs to the other option
/// of such a pair.
bool is_for_another(const Option& option, nb::handle value, const OptionList& table) {
  const bool is_bool = nb::isinstance<nb::bool_>(value);
  return option.is_flag() != is_bool && std::ranges::any_of(table, [&](const Option& other) {
           return other.is_flag() == is_bool && other.keyword() == option.keyword();
         });
}

void set_all(const OptionList& table, const nb::dict& keywords) {
  for (const Option& option : table) {
    const std::string keyword = option.keyword();
    const nb::object value = keywords.get(keyword.c_str(), nb::none());
    if (value.is_none() || is_for_another(option, value, table)) continue;
    try {
      set(option, value);
    } catch (const UsageError& error) {
      throw UsageError(keyword + ": " + error.what());
    }
  }
}

template <class Options>
Options read(const nb::dict& keywords, OptionList (*table_of)(Options&) = option_table) {
  Options options;
  set_all(table_of(options), keywords);
  return options;
}

}  // namespace

SampleOptions sample_options(const nb::dict& keywords) {
  if (keywords.contains("everything_shuffled")) {
    return everything_shuffled(read<ShuffleOptions>(keywords));
  }
  return read<SampleOptions>(keywords);
}

CountOptions count_options(const nb::dict& keywords) {
  return read<CountOptions>(keywords);
}

InputOptions open_options(const nb::dict& keywords) {
  return read<InputOptions>(keywords, lookup_option_table);
}

SplitOptions split_options(const nb::dict& keywords) {
  return read<SplitOptions>(keywords);
}

std::vector<Part> parts_of(const Inputs& names, const std::vector<std::string>& sizes) {
  std::vector<Part> parts;
  parts.reserve(sizes.size());
  for (const std::string& size : sizes)
    parts.push_back({size == "rest" ? std::nullopt : std::optional(Count::parse(size)),
                     names.at(parts.size())});
  return parts;
}

MixCall mix_call(const nb::list& sources, const nb::dict& keywords) {
  MixCall call;
  for (const nb::handle entry : sources) {
    Source& source = call.sources.emplace_back(read<Source>(nb::cast<nb::dict>(entry[2])));
    source.path = nb::cast<std::filesystem::path>(entry[0]);
    source.share = nb::cast<std::string>(entry[1]);
  }
  std::optional<std::string> budget;
  set_all(option_table(call.options, budget), keywords);
  if (call.sources.empty()) return call;
  if (budget) call.options.budget = parse_budget(*budget, call.sources.front().size_by);
  call.options.allow = read<Source>(keywords).allow;
  return call;
}

PositionOptions position_options(const nb::dict& keywords) {
  return read<PositionOptions>(keywords);
}

}  // namespace ladle::python
