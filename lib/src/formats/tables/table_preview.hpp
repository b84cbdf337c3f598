#pragma once

#include <string_view>
#include <vector>

#include "formats/tables/row_parser.hpp"

namespace ladle {

/// The first rows of a table, parsed with one candidate layout.
class TablePreview {
 public:
  TablePreview(std::string_view text, const Layout& layout, size_t most_rows = 100);
  TablePreview(const TablePreview&) = delete;
  TablePreview& operator=(const TablePreview&) = delete;

  const std::vector<Row>& rows() const { return rows_; }
  /// The rows that are not empty.
  const std::vector<const Row*>& filled() const { return filled_; }
  /// The most common number of fields among the rows with more than one field; 1 if there are none.
  size_t width() const { return width_; }
  /// The share of the filled rows that have `width()` fields; 0 if the width is 1.
  double regularity() const;

 private:
  std::vector<Row> rows_;
  std::vector<const Row*> filled_;
  size_t width_ = 1;
  size_t regular_rows_ = 0;
};

/// Returns the separator that divides the rows most evenly, or a comma if no separator fits well.
char best_delimiter(std::string_view text, Layout layout);

/// Whether a TSV file quotes its fields as a spreadsheet does, with no malformed quotes.
bool has_quoted_fields(std::string_view text, Layout layout);

/// Whether a space follows every separator of the first row, or of most rows.
bool has_spaces_after_separators(const TablePreview& preview);

}  // namespace ladle
