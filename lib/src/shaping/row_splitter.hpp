#pragma once

#include <deque>

#include "formats/column_choice.hpp"
#include "formats/partitions.hpp"
#include "formats/tables/lenient_json.hpp"
#include "readers/population.hpp"
#include "shaping/named_values.hpp"

namespace ladle {

/// Whether a RowSplitter can take such records apart: rows of any table, and plain text.
bool has_named_values(const Layout& layout);

/// Takes the records of one population apart into the values that are written: all its columns, or
/// those of --columns. A record of plain text is one value, named "text". Each thread needs a
/// splitter of its own.
class RowSplitter {
 public:
  /// Throws InputError for an unknown column.
  explicit RowSplitter(const Population& population);

  /// The names of the values, if every record has the same ones.
  const std::optional<std::vector<std::string>>& names() const { return names_; }

  /// The values are valid until the next call, and as long as `record` is. Throws BadRecord.
  std::vector<NamedValue>& split(std::string_view record, const Layout& layout);

  /// Gives only the values of the folders' keys, without those that a JSON record has itself.
  std::vector<NamedValue>& folder_values(std::string_view record, const Layout& layout);

  /// Whether the last record that was split has a value of that name.
  bool has_stored(std::string_view name) const {
    return std::ranges::count(stored_, name, &NamedValue::name) > 0;
  }

  /// Whether the input of the last record is a table with decimal commas.
  bool has_decimal_commas() const {
    return std::ranges::count(cell_kinds_, NamedValue::Kind::comma_cell) > 0;
  }

  /// The number of fields that a row of a table lacks. It is negative if the row ends with surplus
  /// empty fields. Throws BadRecord for any other surplus.
  std::ptrdiff_t missing_fields(std::string_view record, const Layout& layout);

 private:
  /// Where one written value comes from.
  struct Choice {
    /// As the input names it.
    std::string column;
    /// Set unless the record stores the value, or its folder gives it.
    std::unique_ptr<Column> derived;
  };

  void choose(const ColumnChoice& choice, const std::vector<std::string>& known);
  void enter_input(const Layout& layout);
  void split_stored(std::string_view record, const Layout& layout);
  void split_table_row(std::string_view record, const Layout& layout);
  void split_json(std::string_view record);
  void add_folder_values();
  NamedValue find_in_json(const std::string& column);
  std::string_view keep(std::string_view text) { return kept_.emplace_back(text); }

  const Population& population_;
  const RecordFormat& format_;
  RecordPrinter print_;
  std::vector<std::string> folder_keys_;
  std::vector<Choice> choices_;
  std::optional<std::vector<std::string>> names_;

  // What is known of the current input.
  const Origin* origin_ = nullptr;
  std::vector<std::string> own_names_;
  std::vector<NamedValue::Kind> cell_kinds_;
  std::vector<Partition> partitions_;
  /// For a table: the index of each choice among the stored values, if this input has it.
  std::vector<std::optional<size_t>> places_;

  size_t own_values_ = 0;  // Those of `stored_` that the record itself has.
  std::ptrdiff_t missing_fields_ = 0;
  LenientJson json_;
  std::deque<std::string> kept_;
  std::string printed_;
  std::vector<NamedValue> stored_;
  std::vector<NamedValue> chosen_;
};

}  // namespace ladle
