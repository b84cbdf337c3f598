#include "formats/column_choice.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "base/url.hpp"

namespace ladle {
namespace {

std::vector<std::string_view> added_column_names() {
  return {"_file", "_source", "_row", "_weight"};
}

}  // namespace

std::vector<ColumnChoice> parse_column_choices(const std::vector<std::string>& lists,
                                               const std::vector<std::string>& known) {
  std::vector<ColumnChoice> choices;
  for (const std::string& list : lists) {
    for (const std::string& entry :
         find_name(known, list) ? std::vector{list} : split_at(',', list)) {
      const size_t sign = entry.find('=');
      // A URL given here by mistake stays whole, so that the message can hide its query.
      if (sign == std::string::npos || find_name(known, entry) || without_secrets(entry) != entry) {
        choices.push_back({find_name(known, entry) ? entry : std::string(trimmed(entry))});
        continue;
      }
      const std::string_view renamed = trimmed(std::string_view(entry).substr(0, sign));
      if (renamed.empty())
        throw UsageError("--columns " + quote(entry) +
                         " lacks the new name; write it like new=old");
      choices.push_back({std::string(trimmed(entry.substr(sign + 1))), std::string(renamed)});
    }
  }
  return choices;
}

std::vector<AddedColumn> parse_added_columns(const std::vector<std::string>& lists) {
  std::vector<AddedColumn> columns;
  for (const std::string& list : lists) {
    for (const std::string& name : split_at(',', list)) {
      const auto column =
          static_cast<AddedColumn>(parse_choice(trimmed(name), added_column_names()));
      if (std::ranges::count(columns, column) > 0)
        throw UsageError("--add-columns names " + quote(name) + " twice");
      columns.push_back(column);
    }
  }
  return columns;
}

std::string_view name_of(AddedColumn column) {
  return added_column_names().at(static_cast<size_t>(column));
}

bool adds_column(const InputOptions& options, AddedColumn column) {
  return std::ranges::count(parse_added_columns(options.add_columns), column) > 0;
}

void refuse_repeated_names(std::vector<std::string> names) {
  std::ranges::sort(names);
  const auto repeat = std::ranges::adjacent_find(names);
  if (repeat == names.end()) return;
  throw UsageError("the output would have the column " + quote(*repeat) +
                   " twice; leave one out or rename it with --columns, by its number if need be");
}

}  // namespace ladle
