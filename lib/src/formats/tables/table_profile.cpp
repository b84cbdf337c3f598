#include "formats/tables/table_profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace ladle {
namespace {

/// Labels of a row of totals, normalised by `folded`. The first three can also name other things,
/// such as a company.
constexpr auto kTotalsLabels = std::to_array<std::string_view>({"total",
                                                                "sum",
                                                                "all",
                                                                "totals",
                                                                "grandtotal",
                                                                "subtotal",
                                                                "totalresult",
                                                                "overall",
                                                                "summe",
                                                                "gesamt",
                                                                "gesamtsumme",
                                                                "gesamtergebnis",
                                                                "totalgénéral",
                                                                "totalgeneral",
                                                                "totalgeral",
                                                                "totale",
                                                                "totalecomplessivo",
                                                                "totaal",
                                                                "eindtotaal",
                                                                "Итого",
                                                                "合計",
                                                                "合计",
                                                                "总计"});
constexpr size_t kAmbiguousLabels = 3;

/// Returns the only element of `marks`, or nullopt unless there is exactly one.
std::optional<DecimalMark> only_mark(const std::set<DecimalMark>& marks) {
  return marks.size() == 1 ? std::optional(*marks.begin()) : std::nullopt;
}

bool has_totals_label(const Row* row) {
  return totals_label_of(*row).has_value();
}

bool is_ordinary(const Row* row) {
  return !has_totals_label(row) && !is_footer(*row);
}

std::vector<const Row*> without_totals(Rows rows) {
  std::vector<const Row*> ordinary;
  std::ranges::copy_if(rows, std::back_inserter(ordinary), is_ordinary);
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

bool is_footer(const Row& row) {
  if (row.fields.empty()) return false;
  const std::string_view first = row.fields.front();
  const bool stands_alone = std::all_of(row.fields.begin() + 1, row.fields.end(),
                                        [](const auto& field) { return trimmed(field).empty(); });
  return (stands_alone && first.find(": ") != std::string_view::npos) ||
         is_among(folded(first), "average mean");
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
  has_total_as_value_ = std::any_of(first_label, first_file.end(), is_ordinary);
  const std::vector<const Row*> ordinary = without_totals(rows);
  const std::vector<const Row*> summed = without_totals(first_file);
  summed_rows_ = summed.size();
  find_decimal_marks(ordinary, delimiter);
  columns_.resize(std::min(ordinary.empty() ? 0 : ordinary.front()->fields.size(), kMostColumns));
  for (size_t index = 0; index < columns_.size(); ++index) {
    const ColumnKinds kinds = ColumnKinds::of(ordinary, index);
    Column& column = columns_[index];
    column.has_only_values = kinds.has_only_values();
    column.is_filled_with_text = kinds.texts + kinds.dates == ordinary.size();
    double sum = kinds.numbers > std::max<size_t>(kinds.dates + kinds.texts, 1) ? 0 : NAN;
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
  // A decimal comma in one column is applied to the other columns only if semicolons separate the
  // fields. Otherwise "1,2" may be a list.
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
  size_t numbers = 0;
  size_t sums = 0;
  bool has_other_text = false;
  bool is_unlike_others = *label < columns_.size() && columns_[*label].has_only_values;
  for (size_t index = 0; index < row.fields.size(); ++index) {
    if (index == *label) continue;
    const CellKind kind = kind_of_cell(row.fields[index]);
    numbers += kind == CellKind::number ? 1U : 0U;
    has_other_text |= kind == CellKind::text && !is_among(folded(row.fields[index]), "all total");
    if (index >= columns_.size()) continue;
    is_unlike_others |= kind == CellKind::empty && columns_[index].is_filled_with_text;
    const std::optional<double> number = read_number(row.fields[index], decimal_mark(index));
    sums += number && is_sum(columns_[index], *number) ? 1U : 0U;
  }
  if (has_total_as_value_ && word != "grandtotal") return false;
  if (is_plain_label) return sums > 0 || (numbers > 0 && !has_other_text);
  // The row of a company with such a name may match one sum by chance, especially if only two rows
  // were summed.
  if (has_other_text) return is_whole_ && sums > 0 && sums == numbers;
  return numbers > 0 && (is_unlike_others || sums == numbers || (sums > 0 && summed_rows_ > 2));
}

}  // namespace ladle
