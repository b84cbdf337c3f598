#include "formats/tables/table_profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace ladle {
namespace {

/// As `folded` gives them. The first two also name other things, such as a company.
constexpr std::array<std::string_view, 7> kTotalsLabels = {
    "total", "sum", "totals", "grandtotal", "subtotal", "summe", "gesamt"};
constexpr size_t kAmbiguousLabels = 2;

/// The one mark among them, if there is just one.
std::optional<DecimalMark> only_mark(const std::set<DecimalMark>& marks) {
  return marks.size() == 1 ? std::optional(*marks.begin()) : std::nullopt;
}

bool has_totals_label(const Row* row) {
  return totals_label_of(*row).has_value();
}

std::vector<const Row*> without_totals(Rows rows) {
  std::vector<const Row*> ordinary;
  std::ranges::remove_copy_if(rows, std::back_inserter(ordinary), has_totals_label);
  return ordinary;
}

}  // namespace

std::optional<size_t> totals_label_of(const Row& row) {
  const auto first =
      std::ranges::find_if(row.fields, [](const auto& field) { return !trimmed(field).empty(); });
  if (first == row.fields.end() || first->size() > 32) return std::nullopt;
  std::string label = folded(*first);
  if (label.ends_with(':')) label.pop_back();
  if (std::ranges::count(kTotalsLabels, label) == 0) return std::nullopt;
  return static_cast<size_t>(first - row.fields.begin());
}

bool may_be_totals_label(std::string_view text) {
  return std::ranges::any_of(kTotalsLabels, [&](std::string_view label) {
    return text.starts_with(label) || label.starts_with(text);
  });
}

TableProfile::TableProfile(Rows rows, Rows first_file, bool is_whole, char delimiter)
    : is_whole_(is_whole) {
  constexpr size_t kMostColumns = 16;
  const auto first_label = std::ranges::find_if(first_file, has_totals_label);
  has_total_as_value_ = !std::all_of(first_label, first_file.end(), has_totals_label);
  const std::vector<const Row*> ordinary = without_totals(rows);
  const std::vector<const Row*> summed = without_totals(first_file);
  find_decimal_marks(ordinary, delimiter);
  columns_.resize(std::min(ordinary.empty() ? 0 : ordinary.front()->fields.size(), kMostColumns));
  for (size_t index = 0; index < columns_.size(); ++index) {
    const ColumnKinds kinds = ColumnKinds::of(ordinary, index);
    Column& column = columns_[index];
    column.has_only_values = kinds.has_only_values();
    column.is_filled_with_text = kinds.texts + kinds.dates == ordinary.size();
    double sum = kinds.numbers > 1 && kinds.numbers == kinds.values() + kinds.texts ? 0 : NAN;
    for (const Row* row : summed) {
      if (index >= row->fields.size() || std::isnan(sum)) continue;
      const double number = read_number(row->fields[index], decimal_mark(index)).value_or(0);
      sum += number >= 0 || is_whole ? number : NAN;
    }
    column.sum = static_cast<float>(sum);
  }
}

void TableProfile::find_decimal_marks(Rows rows, char delimiter) {
  std::vector<std::set<DecimalMark>> of_columns;
  std::set<DecimalMark> of_table;
  for (const Row* row : rows) {
    of_columns.resize(std::max(of_columns.size(), row->fields.size()));
    for (size_t column = 0; column < row->fields.size(); ++column) {
      const std::string& field = row->fields[column];
      const auto mark = field.size() <= 32 ? mark_shown_by(field) : std::nullopt;
      if (!mark) continue;
      of_columns[column].insert(*mark);
      of_table.insert(*mark);
    }
  }
  // Unless semicolons suggest it, one column's "1,2" may be a list, and says nothing of the others.
  const bool has_semicolons = delimiter == ';';
  usual_mark_ = has_semicolons ? DecimalMark::likely_comma : DecimalMark::likely_point;
  if (const auto mark = only_mark(of_table); mark && (has_semicolons || mark == DecimalMark::point))
    usual_mark_ = *mark;
  for (const auto& marks : of_columns)
    decimal_marks_.push_back(only_mark(marks).value_or(usual_mark_));
  while (!decimal_marks_.empty() && decimal_marks_.back() == usual_mark_) decimal_marks_.pop_back();
  decimal_marks_.shrink_to_fit();
}

bool TableProfile::is_sum(const Column& column, double number) const {
  constexpr double kRounding = 0.002;
  if (is_whole_)
    return column.sum != 0 && std::abs(number - column.sum) <= kRounding * std::abs(column.sum);
  return column.sum > 0 && number >= column.sum * (1 - kRounding);
}

bool TableProfile::is_totals(const Row& row) const {
  const std::optional<size_t> label = totals_label_of(row);
  if (!label || columns_.size() < 2) return false;
  const std::string word = folded(row.fields[*label]);
  const bool is_plain_label =
      std::ranges::count(std::span(kTotalsLabels).first(kAmbiguousLabels), word) == 0;
  bool has_number = false;
  bool has_sum = false;
  bool has_other_text = false;
  bool is_unlike_others = *label < columns_.size() && columns_[*label].has_only_values;
  for (size_t index = 0; index < row.fields.size(); ++index) {
    if (index == *label) continue;
    const CellKind kind = kind_of_cell(row.fields[index]);
    has_number |= kind == CellKind::number;
    has_other_text |= kind == CellKind::text;
    if (index >= columns_.size()) continue;
    is_unlike_others |= kind == CellKind::empty && columns_[index].is_filled_with_text;
    const std::optional<double> number = read_number(row.fields[index], decimal_mark(index));
    has_sum |= number && is_sum(columns_[index], *number);
  }
  if (has_total_as_value_ && word != "grandtotal") return false;
  return has_sum || (has_number && !has_other_text && (is_plain_label || is_unlike_others));
}

}  // namespace ladle
