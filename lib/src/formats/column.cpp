#include "formats/column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"

namespace ladle {

std::optional<size_t> find_name(const std::vector<std::string>& names, std::string_view wanted) {
  std::vector<size_t> equal;
  std::vector<size_t> alike;
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] == wanted) equal.push_back(i);
    if (lower_case(trimmed(names[i])) == lower_case(trimmed(wanted))) alike.push_back(i);
  }
  const std::vector<size_t>& found = equal.empty() ? alike : equal;
  if (found.size() > 1) {
    throw InputError(fmt::format(
        "{} is ambiguous: it fits {} and {}, numbers {} and {}; give the exact name, or the number",
        quote(wanted), quote(names[found[0]]), quote(names[found[1]]), found[0] + 1, found[1] + 1));
  }
  return found.empty() ? std::nullopt : std::optional(found.front());
}

size_t column_index(const std::string& wanted, const std::vector<std::string>& names) {
  if (const auto index = find_name(names, wanted)) return *index;
  size_t number = 0;
  const auto [end, error] = std::from_chars(wanted.data(), wanted.data() + wanted.size(), number);
  const bool is_number = error == std::errc() && end == wanted.data() + wanted.size() && number > 0;
  if (is_number && (names.empty() || number <= names.size())) return number - 1;
  if (names.empty()) {
    throw InputError(
        fmt::format("there is no header, so give column {} by its number, from 1", quote(wanted)));
  }
  if (names.front().starts_with('#') && find_name({names.front().substr(1)}, wanted)) return 0;
  throw InputError(unknown_name_message("column", wanted, names));
}

std::string unknown_name_message(std::string_view noun, std::string_view wanted,
                                 const std::vector<std::string>& names) {
  constexpr size_t kMostNames = 100;
  std::string list = names.empty() ? "none" : "";
  for (size_t i = 0; i < std::min(names.size(), kMostNames); ++i) {
    list += (i > 0 ? ", " : "") + quote(names[i]);
  }
  return fmt::format("there is no {} {}; there are {}{}", noun, quote(wanted), list,
                     names.size() > kMostNames ? " and more" : "");
}

DecimalMark Column::decimal_mark(const Layout& layout) const {
  if (!layout.decimal) return DecimalMark::likely_point;
  return layout.decimal == ',' ? DecimalMark::comma : DecimalMark::point;
}

std::string_view respell(std::string_view value, const Layout& layout) {
  value = trimmed(value);
  const size_t mark = value.find_last_not_of('0');
  if (mark == std::string_view::npos || mark + 1 == value.size()) return value;
  const std::string_view whole = value.substr(0, mark);
  const std::string_view digits = whole.substr(whole.starts_with('-') ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos)
    return value;
  // Where a comma is the decimal mark, 7.000 is seven thousand.
  const bool has_commas = layout.delimiter == ';';
  const bool is_fraction = value[mark] == '.' ? !has_commas || value.size() - mark != 4
                                              : has_commas && value[mark] == ',';
  return is_fraction ? whole : value;
}

}  // namespace ladle
