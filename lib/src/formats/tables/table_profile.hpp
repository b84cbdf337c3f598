#pragma once

#include <optional>
#include <vector>

#include "formats/numbers.hpp"
#include "formats/tables/cells.hpp"

namespace ladle {

/// Returns the column of the row's first non-empty field, if that field is a label such as "Total".
std::optional<size_t> totals_label_of(const Row& row);

/// Whether a row is of a kind that follows a row of totals: an average, or a remark such as
/// "Source: ERP".
bool is_footer(const Row& row);

/// Whether `text` begins with a label such as "Total", or is a prefix of such a label. `text` must
/// be normalised by `folded`.
bool may_be_totals_label(std::string_view text);

/// What a table's first rows say about the rest of it.
class TableProfile {
 public:
  /// If files were concatenated, `first_file` is the rows before the second file's header.
  /// Otherwise it is all of `rows`. `is_whole` says that the input has no further rows.
  TableProfile(Rows rows, Rows first_file, bool is_whole, char delimiter);

  /// Whether a row at the end of the table is a row of totals. It must have a label such as
  /// "Total". A clear label such as "Grand total" needs only a sum, or numbers without other text.
  /// An ambiguous label needs the row to differ from the others: the row leaves a text column
  /// empty, has its label in a column of numbers, or holds a sum.
  bool is_totals(const Row& row) const;

  /// Whether the table has a single column of text, so that the column's name could also be a
  /// value.
  bool is_one_column_of_text() const {
    return columns_.size() == 1 && !columns_[0].has_only_values;
  }

  DecimalMark decimal_mark(size_t column) const {
    return column < decimal_marks_.size() ? decimal_marks_[column] : usual_mark_;
  }

 private:
  struct Column {
    /// The sum of the column's first rows. NaN unless most of its values are numbers. Also NaN if a
    /// number is negative and the input has further rows.
    float sum = 0;
    bool has_only_values = false;
    bool is_filled_with_text = false;
  };

  void find_decimal_marks(Rows rows, char delimiter);
  bool is_sum(const Column& column, double number) const;

  /// Only the first few columns are kept, to save memory, since each input has a profile.
  std::vector<Column> columns_;
  /// The mark of each column, up to the last column whose mark differs from `usual_mark_`.
  std::vector<DecimalMark> decimal_marks_;
  DecimalMark usual_mark_ = DecimalMark::likely_point;
  size_t summed_rows_ = 0;
  bool is_whole_;
  /// Whether an ordinary row follows a row labelled like totals, as in a table of men, women and
  /// both. The label is then just a value.
  bool has_total_as_value_ = false;
};

}  // namespace ladle
