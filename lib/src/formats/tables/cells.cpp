#include "formats/tables/cells.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "formats/header.hpp"
#include "formats/numbers.hpp"

namespace ladle {
namespace {

constexpr std::string_view kDecimalDigits = "0123456789";

std::string_view without_currency(std::string_view text) {
  for (const std::string_view sign : {"$", "%", "€", "£"}) {
    if (text.starts_with(sign)) return text.substr(sign.size());
    if (text.ends_with(sign)) return text.substr(0, text.size() - sign.size());
  }
  return text;
}

/// Whether `text` is digits and punctuation, with no words other than those of dates and times.
bool is_date(std::string_view text) {
  constexpr std::string_view kWords =
      "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july "
      "august september october november december mon tue wed thu fri sat sun am pm utc gmt";
  bool has_sign = false;
  for (size_t at = 0; at < text.size();) {
    const size_t end = std::min(text.find_first_of("0123456789+-.,:/ ", at), text.size());
    const std::string word = lower_case(text.substr(at, end - at));
    const bool is_of_iso = at >= 8 && (word == "t" || word == "z");
    if (!word.empty() && !is_of_iso && !is_among(word, kWords)) return false;
    has_sign |= !word.empty() || kDecimalDigits.find(text[at]) == std::string_view::npos;
    at = std::max(end, at + 1);
  }
  return has_sign;
}

}  // namespace

CellKind kind_of_cell(std::string_view field) {
  constexpr size_t kLongestValue = 64;
  const std::string_view text = trimmed(field);
  if (text.empty()) return CellKind::empty;
  if (text.size() > kLongestValue) return CellKind::text;
  if (text.find_first_of(kDecimalDigits) == std::string_view::npos) {
    const bool is_missing =
        text.size() <= 7 &&
        is_among(lower_case(text),
                 "na n/a #n/a nan -nan null none nil \\n ? - -- . inf -inf missing unknown");
    return is_missing ? CellKind::missing : CellKind::text;
  }
  if (text.find_first_not_of(kDecimalDigits) == std::string_view::npos ||
      read_number(without_currency(text), DecimalMark::point)) {
    return CellKind::number;
  }
  return is_date(text) ? CellKind::date : CellKind::text;
}

bool has_text(const Row& row) {
  return std::ranges::any_of(
      row.fields, [](const std::string& field) { return kind_of_cell(field) == CellKind::text; });
}

bool is_year(std::string_view field) {
  const std::string_view text = trimmed(field);
  return text.size() == 4 && text.find_first_not_of(kDecimalDigits) == std::string_view::npos &&
         text >= "1800" && text <= "2100";
}

bool could_be_names(const Row& row) {
  return std::ranges::none_of(
      row.fields, [](const std::string& field) { return is_numeric(field) && !is_year(field); });
}

ColumnKinds ColumnKinds::of(Rows rows, size_t column) {
  ColumnKinds kinds;
  for (const Row* row : rows) {
    if (column >= row->fields.size()) continue;
    const CellKind kind = kind_of_cell(row->fields[column]);
    kinds.numbers += kind == CellKind::number ? 1 : 0;
    kinds.dates += kind == CellKind::date ? 1 : 0;
    kinds.texts += kind == CellKind::text ? 1 : 0;
  }
  return kinds;
}

std::string folded(std::string_view line) {
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  std::string result;
  for (const char byte : line) {
    if (!is_folded_away(byte)) result += lower_letter(byte);
  }
  return result;
}

}  // namespace ladle
