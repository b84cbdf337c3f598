#include "formats/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "base/text.hpp"
#include "formats/tables/delimiters.hpp"
#include "formats/tables/row_parser.hpp"

namespace ladle {
namespace {

/// Up to 15 digits with a point among them are two exact doubles, whose quotient is rounded
/// correctly.
std::optional<double> parse_short_decimal(std::string_view text) {
  if (text.empty() || text.size() > 15 || text == ".") return std::nullopt;
  std::int64_t digits = 0;
  std::int64_t scale = 0;  // 0 before the point.
  for (const char byte : text) {
    if (byte >= '0' && byte <= '9') {
      digits = digits * 10 + (byte - '0');
      scale *= 10;
    } else if (byte == '.' && scale == 0) {
      scale = 1;
    } else {
      return std::nullopt;
    }
  }
  return static_cast<double>(digits) / static_cast<double>(std::max<std::int64_t>(scale, 1));
}

class TableColumn final : public Column {
 public:
  TableColumn(std::string name, size_t index) : name_(std::move(name)), index_(index) {}

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<TableColumn>(name_, index_);
  }

  std::string_view value(std::string_view record, const Layout& layout) override {
    while (record.ends_with('\n') || record.ends_with('\r')) record.remove_suffix(1);
    size_t column = 0;
    size_t start = 0;
    for (size_t offset = 0; offset < record.size(); offset += Delimiters::kStretchBytes) {
      const auto [separators, specials] = find_delimiters(record.substr(offset), layout.delimiter);
      const uint64_t before_specials = ~specials & (specials - 1);
      for (uint64_t rest = separators & before_specials; rest != 0; rest &= rest - 1) {
        const size_t at = offset + static_cast<size_t>(std::countr_zero(rest));
        if (column++ == index_) return {record.data() + start, at - start};
        start = at + 1;
      }
      if (specials != 0) return parse_from(record.substr(start), column, layout);
    }
    if (column < index_) throw_too_short(column + 1);
    return record.substr(start);
  }

 private:
  /// The slow way, for what is left of a row once a quote has turned up.
  std::string_view parse_from(std::string_view rest, size_t column, const Layout& layout) {
    RowParser parser(layout);
    text_.clear();
    for (const char byte : rest) {
      const RowParser::Event event = parser.feed(byte);
      if (event == RowParser::Event::field_end && column++ == index_) break;
      if (event == RowParser::Event::text && column == index_) text_ += byte;
    }
    if (column < index_) throw_too_short(column + 1);
    return text_;
  }

  [[noreturn]] void throw_too_short(size_t columns) const {
    throw BadRecord(fmt::format("the row has no column {}, only {}; mend it, or check --delimiter",
                                quote(name_), counted(columns, "column")));
  }

  std::string name_;
  size_t index_;
  std::string text_;
};

size_t column_index(const std::string& name, const std::vector<std::string>& header) {
  if (const auto index = find_name(header, name)) return *index;
  size_t number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  const bool is_number = error == std::errc() && end == name.data() + name.size() && number > 0;
  if (is_number && (header.empty() || number <= header.size())) return number - 1;
  if (header.empty()) {
    throw InputError(
        fmt::format("there is no header, so give column {} by its number, from 1", quote(name)));
  }
  throw InputError(unknown_name_message("column", name, header));
}

}  // namespace

std::unique_ptr<Column> Column::create(const std::string& name, const Layout& layout,
                                       const std::vector<std::string>& header) {
  if (layout.format == Format::jsonl) return make_json_field(name);
  if (layout.is_table()) return std::make_unique<TableColumn>(name, column_index(name, header));
  throw UsageError(fmt::format(
      "the input is read as {}, which has no column {}; give -f csv, -f tsv or -f jsonl",
      layout.description(), quote(name)));
}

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

double parse_weight(std::string_view text, const Layout& layout, std::string_view column) {
  if (const std::optional<double> weight = parse_short_decimal(text)) return *weight;
  std::string_view digits = trimmed(text);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  std::string with_point;
  if (layout.delimiter == ';' && digits.find(',') != std::string_view::npos) {
    with_point = digits;
    with_point[digits.find(',')] = '.';
    digits = with_point;
  }
  double weight = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), weight);
  const bool is_whole = !digits.empty() && end == digits.data() + digits.size();
  if (is_whole && error == std::errc() && weight >= 0 && std::isfinite(weight)) return weight + 0.0;
  const char* fault = digits.empty()                    ? "is empty"
                      : !is_whole || std::isnan(weight) ? "is not a number"
                      : digits.starts_with('-')         ? "is negative"
                                                        : "is out of range";
  throw BadRecord(fmt::format("column {}: the weight {} {}; a weight is a number of 0 or more",
                              quote(column), quote(text), fault));
}

}  // namespace ladle
