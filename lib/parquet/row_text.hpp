#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parquet/row.hpp"

namespace ladle::parquet {

/// Makes text of rows. The schema must outlive it. Its calls throw Damaged if the leaves of a row
/// disagree about its nesting.
class RowText {
 public:
  explicit RowText(const Schema& schema) : schema_(schema), slices_(schema.leaves().size()) {}

  /// The chosen columns as a line of JSON Lines.
  void append_json(std::string_view row, std::string& out);

  /// The same as a row of CSV, and the row of their names.
  void append_csv(std::string_view row, std::string& out);
  void append_names(std::string& out) const;

  /// A field as a table has it, but without quotes. It must not lie within a list or a map. The
  /// text is valid until the next call, and as long as `row` is. Empty for null.
  std::optional<std::string_view> text_of(std::string_view row, const Field& field);

 private:
  void load(std::string_view row);
  Entry peek(size_t leaf) const;
  Entry take(size_t leaf);
  /// For a field that is null or empty, of which each leaf has one entry.
  void pass_over(const Field& field);

  std::optional<std::string_view> take_text(const Field& field, std::string& room);
  void take_json(const Field& field, std::string& out);
  void take_items(const Field& field, std::string& out);

  const Schema& schema_;
  /// What is left of each leaf's.
  std::vector<std::string_view> slices_;
  std::string value_room_;
  std::string field_room_;
};

}  // namespace ladle::parquet
