#include "formats/tables/header_rows.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include "base/text.hpp"
#include "formats/tables/table_profile.hpp"

namespace ladle {
namespace {

using ColumnIndexes = std::vector<size_t>;

std::optional<std::int64_t> as_whole_number(const Row& row, size_t column) {
  if (column >= row.fields.size()) return std::nullopt;
  const std::string_view text = trimmed(row.fields[column]);
  std::int32_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size()
             ? std::optional<std::int64_t>(number)
             : std::nullopt;
}

bool has_numeric_field(const Row* row) {
  return std::ranges::any_of(row->fields, is_numeric);
}

/// Returns the constant step between the row's whole numbers in `columns`. Returns 0 unless there
/// are two or more numbers and they are evenly spaced.
std::int64_t even_step(const Row& row, const ColumnIndexes& columns) {
  std::vector<std::int64_t> numbers;
  for (const size_t column : columns) {
    const std::optional<std::int64_t> number = as_whole_number(row, column);
    if (!number) return 0;
    numbers.push_back(*number);
  }
  for (size_t i = 2; i < numbers.size(); ++i) {
    if (numbers[i] - numbers[i - 1] != numbers[1] - numbers[0]) return 0;
  }
  return numbers.size() < 2 ? 0 : numbers[1] - numbers[0];
}

/// Whether the row has strictly increasing whole numbers in `columns`.
bool rises(const Row& row, const ColumnIndexes& columns) {
  std::int64_t last = INT64_MIN;
  return std::ranges::all_of(columns, [&](size_t column) {
    const std::optional<std::int64_t> number = as_whole_number(row, column);
    return number && *number > std::exchange(last, *number);
  });
}

/// Whether the row is ",0" or ",0,1" and so on. pandas writes such a header for numbered columns
/// that follow an index column.
bool numbers_columns_after_index(const Row& row, Rows below) {
  for (size_t column = 1; column < row.fields.size(); ++column) {
    if (row.fields[column] != std::to_string(column - 1)) return false;
  }
  return row.fields.size() > 1 && row.fields.front().empty() && !below.empty() &&
         std::ranges::none_of(below, [](const Row* other) { return other->fields[0].empty(); });
}

/// Among the numeric cells in `columns`, returns the share that are whole numbers from `low` to
/// `high`.
double share_within(std::int64_t low, std::int64_t high, Rows rows, const ColumnIndexes& columns) {
  double within = 0;
  double filled = 0;
  for (const Row* row : rows) {
    for (const size_t column : columns) {
      const std::optional<std::int64_t> number = as_whole_number(*row, column);
      within += number && *number >= low && *number <= high ? 1 : 0;
      filled += column < row->fields.size() && is_numeric(row->fields[column]) ? 1 : 0;
    }
  }
  return within / std::max(filled, 1.0);
}

/// Judges a first row whose numbers, which are in `columns`, are all years.
FirstRow judge_years(const Row& first, const ColumnIndexes& columns, Rows below) {
  const std::int64_t step = std::abs(even_step(first, columns));
  if (share_within(1800, 2100, below, columns) >= 0.9) return FirstRow::data;
  // A value such as a salary of 2000 looks like a year. So years that form no series are surely
  // names only if none of the numbers below them has four digits.
  const bool is_a_series = step == 1 || (step > 0 && columns.size() >= 3);
  return is_a_series || share_within(1000, 9999, below, columns) == 0 ? FirstRow::surely_names
                                                                      : FirstRow::in_doubt;
}

/// Judges a first row whose numbers may be column numbers, like the 0, 1, 2 that pandas writes.
FirstRow judge_numbering(const Row& first, const ColumnIndexes& columns, Rows below) {
  const std::int64_t step = even_step(first, columns);
  const bool starts_at_zero = trimmed(first.fields[columns.front()]) == "0";
  const bool counts_columns = starts_at_zero && step == 1;
  const bool has_whole_numbers_below = share_within(INT32_MIN, INT32_MAX, below, columns) > 0;
  if (below.empty())
    return counts_columns && columns.size() >= 3 ? FirstRow::names : FirstRow::data;
  if (first.fields.size() == 1 && starts_at_zero && !has_whole_numbers_below)
    return FirstRow::in_doubt;
  if (step <= 0 && columns.size() >= 3 && rises(first, columns) && !has_whole_numbers_below)
    return FirstRow::in_doubt;
  if (!counts_columns && (step <= 0 || columns.size() < 3)) return FirstRow::data;
  if (!has_whole_numbers_below) return FirstRow::surely_names;

  const bool are_alike_below =
      share_within(as_whole_number(first, columns.front()).value(),
                   as_whole_number(first, columns.back()).value(), below, columns) > 0;
  if (columns.size() >= 5 && even_step(*below.front(), columns) == 0) {
    return counts_columns || !are_alike_below ? FirstRow::surely_names : FirstRow::in_doubt;
  }
  const bool has_words = has_text(first);
  if (has_words && !are_alike_below && columns.size() >= 3 && below.size() > 1)
    return FirstRow::in_doubt;
  if (!counts_columns || has_words) return FirstRow::data;
  if (!are_alike_below) return FirstRow::surely_names;
  const bool first_column_counts_on = as_whole_number(*below.front(), columns.front()) == 1;
  return columns.size() == 2 && first_column_counts_on ? FirstRow::data : FirstRow::in_doubt;
}

size_t count_recurrences(const Row& first, size_t column, Rows below) {
  return static_cast<size_t>(std::ranges::count_if(below, [&](const Row* row) {
    return column < row->fields.size() && row->fields[column] == first.fields[column];
  }));
}

/// Judges a first row that has no number and no date.
FirstRow judge_words(const Row& first, Rows below) {
  bool has_gap_above_values = false;
  bool has_truth_value = false;
  bool has_common_value = false;
  bool all_recur = first.fields.size() > 1;
  for (size_t column = 0; column < first.fields.size(); ++column) {
    const ColumnKinds kinds = ColumnKinds::of(below, column);
    const CellKind kind = kind_of_cell(first.fields[column]);
    if (kind == CellKind::text && kinds.values() > 4 * kinds.texts) return FirstRow::surely_names;
    const size_t recurrences = count_recurrences(first, column, below);
    const bool recurs = recurrences > 0;
    has_common_value |=
        kind == CellKind::text && recurrences >= 3 && recurrences * 5 >= below.size();
    has_gap_above_values |= kind == CellKind::missing && kinds.has_only_values();
    has_truth_value |= recurs && is_among(lower_case(first.fields[column]), "true false");
    all_recur &= recurs;
  }
  if (all_recur || has_truth_value) return FirstRow::data;
  return has_gap_above_values || has_common_value ? FirstRow::in_doubt : FirstRow::names;
}

/// Whether the first field ends with a colon, as in "Account:,12345".
bool has_colon(const Row& row) {
  return trimmed(row.fields[0]).ends_with(':');
}

size_t count_empty(const Row& row) {
  return static_cast<size_t>(std::ranges::count(row.fields, ""));
}

bool is_unit(std::string_view field) {
  constexpr std::string_view kUnits =
      "% ‰ # $ € £ m km cm mm um µm nm ft in mi kg g mg t lb s ms us ns sec min h hr day days yr "
      "years l ml k c f °c °f ° deg degc hz khz mhz v mv a ma w kw mw kwh j kj n pa hpa kpa mpa "
      "bar mbar psi rpm ppm ppb db mol usd eur gbp count utc";
  const std::string text = lower_case(trimmed(field));
  const bool is_bracketed = (text.starts_with('(') && text.ends_with(')')) ||
                            (text.starts_with('[') && text.ends_with(']'));
  return is_bracketed || is_among(std::string_view(text).substr(0, text.find('/')), kUnits);
}

}  // namespace

FirstRow judge_first_row(const Row& first, Rows all_below) {
  // Rows of units, rows of totals and repeats of the header do not show the columns' types.
  const bool has_numbers = std::ranges::any_of(all_below, has_numeric_field);
  std::vector<const Row*> below;
  for (const Row* row : all_below) {
    const bool is_words = has_numbers && first.fields.size() > 1 && !has_numeric_field(row);
    const bool repeats_names = row->fields == first.fields && could_be_names(first);
    if (!is_words && !repeats_names && !totals_label_of(*row)) below.push_back(row);
  }

  if (numbers_columns_after_index(first, all_below)) return FirstRow::surely_names;
  ColumnIndexes numeric;
  for (size_t column = 0; column < first.fields.size(); ++column) {
    if (is_numeric(first.fields[column])) numeric.push_back(column);
  }
  if (numeric.empty()) {
    const FirstRow verdict = judge_words(first, below);
    // If most rows have no number, the few rows with a number are weak evidence of a column's type.
    const bool is_thin = below.size() * 2 + 2 < all_below.size();
    return verdict == FirstRow::surely_names && is_thin ? FirstRow::names : verdict;
  }

  bool has_value_above_values = below.empty();
  size_t names_above_values = 0;
  for (size_t column = 0; column < first.fields.size(); ++column) {
    const ColumnKinds kinds = ColumnKinds::of(below, column);
    const CellKind kind = kind_of_cell(first.fields[column]);
    const bool differs = kind == CellKind::text || (kind == CellKind::date && kinds.dates == 0) ||
                         (kind == CellKind::number && kinds.numbers == 0);
    if (differs && kinds.has_only_values()) {
      const bool names_rows = column == 0 && std::ranges::none_of(first.fields[0], [](char byte) {
                                return byte >= '0' && byte <= '9';
                              });
      if (names_rows) return FirstRow::surely_names;
      ++names_above_values;
      continue;
    }
    has_value_above_values |= kinds.values() > 0 && is_numeric(first.fields[column]);
  }
  if (names_above_values > 0) {
    // If "Ann,ND,3" is above numbers, the single word "ND" may be a value rather than a name.
    const bool may_be_data = names_above_values == 1 && has_value_above_values &&
                             !could_be_names(first) &&
                             !(numeric.size() > 1 && rises(first, numeric));
    return may_be_data ? FirstRow::in_doubt : FirstRow::surely_names;
  }
  if (!has_value_above_values) return FirstRow::names;
  return could_be_names(first) ? judge_years(first, numeric, below)
                               : judge_numbering(first, numeric, below);
}

UnitRows find_unit_rows(Rows rows) {
  constexpr size_t kMostUnitRows = 3;
  const auto count =
      static_cast<size_t>(std::ranges::find_if(rows, has_numeric_field) - rows.begin());
  if (count == 0 || count > kMostUnitRows || rows.size() < count + 2) return {};
  std::vector<const Row*> body;
  std::ranges::copy_if(rows.subspan(count), std::back_inserter(body), [&](const Row* row) {
    return row->fields != rows.front()->fields && !totals_label_of(*row);
  });
  std::erase_if(body,
                [&](const Row* row) { return row->fields.size() > 1 && !has_numeric_field(row); });

  const Row& second = *rows.front();
  const bool is_dashes = std::ranges::all_of(second.fields, [](const std::string& field) {
    return field.find_first_not_of("- ") == std::string::npos;
  });
  if (is_dashes && second.fields.size() > 1) return {1};
  size_t words = 0;
  size_t units = 0;
  bool has_other_text = false;
  bool has_long_unit = false;
  for (size_t column = 0; column < second.fields.size(); ++column) {
    if (kind_of_cell(second.fields[column]) != CellKind::text) continue;
    if (!ColumnKinds::of(body, column).has_only_values()) {
      has_other_text = true;
      continue;
    }
    // A word that recurs in its column, such as "absent", is a value and not a unit. So is "<0.5".
    const bool is_value = second.fields[column].find_first_of("<>") == 0 ||
                          std::ranges::any_of(rows.subspan(1), [&](const Row* row) {
                            return row->fields != second.fields && column < row->fields.size() &&
                                   row->fields[column] == second.fields[column];
                          });
    if (is_value) return {};
    ++words;
    if (!is_unit(second.fields[column])) continue;
    ++units;
    has_long_unit |= second.fields[column].size() > 1 ||
                     !std::isalpha(static_cast<uint8_t>(second.fields[column][0]));
  }
  // If the row also has ordinary text, such as a name, a single word above numbers is a stray
  // value, such as the size M or the grade A.
  if (words == 0 || (words == 1 && has_other_text && !has_long_unit)) return {};
  if (has_other_text ? has_long_unit && units * 2 > words : units > 0 || words > 1) return {count};
  return second.fields.size() == 1 ? UnitRows() : UnitRows{.count = count, .is_in_doubt = true};
}

bool is_names(const TablePreview& preview, size_t index) {
  const auto& rows = preview.filled();
  return index + 1 < rows.size() && could_be_names(*rows[index]) &&
         !could_be_names(*rows[index + 1]);
}

size_t find_header(const TablePreview& preview) {
  const auto& rows = preview.filled();
  if (preview.width() == 1) return 0;
  bool is_set_apart = false;
  for (size_t index = 0; index < std::min(rows.size(), kMostTitleRows); ++index) {
    const Row& row = *rows[index];
    const size_t width = row.fields.size();
    const bool gap_follows = index + 1 < rows.size() && rows[index + 1]->begin > row.end;
    // A spreadsheet pads a title with separators. A row that is just one field short is not a
    // title, but a header that has no field for the row names.
    const bool is_padded =
        width > 1 && std::all_of(row.fields.begin() + 1, row.fields.end(),
                                 [](const auto& field) { return field.empty(); });
    const bool is_narrow = width == 1 || width + 1 < preview.width();
    // As in "Details,,,Values", where a few cells label groups of columns.
    const bool spans_names = count_empty(row) * 2 >= width && is_names(preview, index + 1) &&
                             count_empty(*rows[index + 1]) == 0;
    // A real header may also have a colon after its first name, but then data follows directly.
    const bool is_label =
        has_colon(row) && (gap_follows || !is_names(preview, index) || has_colon(*rows[index + 1]));
    if (!is_padded && !is_narrow && !spans_names && !is_label &&
        !(gap_follows && is_names(preview, index + 1))) {
      const auto below = std::span(rows).subspan(index);
      const auto regular = std::ranges::count_if(
          below, [&](const Row* other) { return other->fields.size() == preview.width(); });
      if (static_cast<size_t>(regular) * 4 < below.size() * 3) return 0;
      // One word above rows of text is more likely the name of a single column than a title.
      const bool is_one_word = index == 1 && rows[0]->fields[0].find(' ') == std::string::npos;
      return is_set_apart || is_names(preview, index) || (could_be_names(row) && !is_one_word)
                 ? index
                 : 0;
    }
    is_set_apart = gap_follows || (is_padded && (width > 2 || row.fields[0].empty()));
  }
  return 0;
}

}  // namespace ladle
