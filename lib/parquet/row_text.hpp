#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parquet/row.hpp"

namespace ladle::parquet {

/// Converts rows to text. The schema must outlive this object. The methods throw Damaged if the
/// leaves of a row disagree about the row's nesting.
class RowText {
 public:
  /// The columns of --add-columns are no part of a record as filters and sizes see it.
  enum class AddedColumns { written, left_out };

  explicit RowText(const Schema& schema, AddedColumns added = AddedColumns::written)
      : schema_(schema),
        columns_(std::span(schema.chosen())
                     .first(schema.chosen().size() -
                            (added == AddedColumns::left_out ? schema.added_columns() : 0))),
        slices_(schema.leaves().size()) {}

  /// Appends the chosen columns as a line of JSON Lines.
  void append_json(std::string_view row, std::string& out);

  /// append_table_row() appends the chosen columns as CSV or TSV, and append_names() appends the
  /// header row.
  void append_table_row(std::string_view row, char delimiter, std::string& out);
  void append_names(char delimiter, std::string& out) const;

  /// Returns a field's text as in CSV, but without quotes, or nothing for null. The field must not
  /// be inside a list or a map. The text is valid until the next call, and only while `row` is
  /// valid.
  std::optional<std::string_view> text_of(std::string_view row, const Field& field);

 private:
  void load(std::string_view row);
  Entry peek(size_t leaf) const;
  Entry take(size_t leaf);
  /// Skips a field that is null or empty. Each leaf of such a field has exactly one entry.
  void pass_over(const Field& field);

  std::optional<std::string_view> take_text(const Field& field, std::string& room);
  void take_json(const Field& field, std::string& out);
  void take_items(const Field& field, std::string& out);

  const Schema& schema_;
  std::span<const size_t> columns_;
  /// The unread part of each leaf's slice.
  std::vector<std::string_view> slices_;
  std::string value_room_;
  std::string field_room_;
};

}  // namespace ladle::parquet
