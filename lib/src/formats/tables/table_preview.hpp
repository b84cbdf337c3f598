#pragma once

#include <string_view>
#include <vector>

#include "formats/tables/row_parser.hpp"

namespace ladle {

/// The rows of the head of a table, under one guess at its layout.
class TablePreview {
 public:
  TablePreview(std::string_view text, const Layout& layout, size_t most_rows = 100);
  TablePreview(const TablePreview&) = delete;
  TablePreview& operator=(const TablePreview&) = delete;

  const std::vector<Row>& rows() const { return rows_; }
  /// The rows that are not empty.
  const std::vector<const Row*>& filled() const { return filled_; }
  /// The most common number of fields above one; else 1.
  size_t width() const { return width_; }
  /// The share of rows that have that width.
  double regularity() const;

 private:
  std::vector<Row> rows_;
  std::vector<const Row*> filled_;
  size_t width_ = 1;
  size_t regular_rows_ = 0;
};

/// The separator that divides the rows most evenly; a comma if none does it well.
char best_delimiter(std::string_view text, Layout layout);

/// Whether a TSV file quotes its fields as a spreadsheet does: all of them properly.
bool has_quoted_fields(std::string_view text, Layout layout);

/// Whether a space follows every separator of the first row, or of most rows.
bool has_spaces_after_separators(const TablePreview& preview);

}  // namespace ladle
