#pragma once

#include <optional>
#include <vector>

#include "formats/numbers.hpp"
#include "formats/tables/cells.hpp"

namespace ladle {

/// The column of a row's first text, if that is a word such as "Total".
std::optional<size_t> totals_label_of(const Row& row);

/// Whether a row is of a kind that follows totals: an average, or a remark such as "Source: ERP".
bool is_footer(const Row& row);

/// Whether `text`, which is folded, begins as such a word does, or with one.
bool may_be_totals_label(std::string_view text);

/// What a table's first rows say about the rest of it.
class TableProfile {
 public:
  /// Where files were joined, `first_file` is the rows up to the header of the second, and
  /// otherwise all. `is_whole` says that the input has no other rows than those.
  TableProfile(Rows rows, Rows first_file, bool is_whole, char delimiter);

  /// Whether a row that comes last adds up the others. It has a label such as "Total", and is
  /// unlike them: it leaves a text column empty, has its label among numbers, or holds a sum.
  bool is_totals(const Row& row) const;

  /// Whether the table's only column holds text, in which its name could be a value.
  bool is_one_column_of_text() const {
    return columns_.size() == 1 && !columns_[0].has_only_values;
  }

  DecimalMark decimal_mark(size_t column) const {
    return column < decimal_marks_.size() ? decimal_marks_[column] : usual_mark_;
  }

 private:
  struct Column {
    /// NaN unless all its values are numbers of 0 or more.
    float sum = 0;
    bool has_only_values = false;
    bool is_filled_with_text = false;
  };

  void find_decimal_marks(Rows rows, char delimiter);
  bool is_sum(const Column& column, double number) const;

  /// The first few, since each input has a profile.
  std::vector<Column> columns_;
  /// Up to the last column that differs from the usual.
  std::vector<DecimalMark> decimal_marks_;
  DecimalMark usual_mark_ = DecimalMark::likely_point;
  size_t summed_rows_ = 0;
  bool is_whole_;
  /// Whether an ordinary row has such a label, as in a table of men, women and both.
  bool has_total_as_value_ = false;
};

}  // namespace ladle
