#pragma once

#include <deque>
#include <optional>

#include "formats/tables/column_type.hpp"
#include "output/record_writer.hpp"
#include "shaping/value_text.hpp"

namespace ladle {

/// What a TableConverter writes.
struct Conversion {
  /// Its format is CSV, TSV, JSON Lines, a JSON array or one with an importer.
  Layout layout;
  /// The columns that are known in advance, in their order.
  std::vector<std::string> names = {};
  /// Whether every record has exactly those columns.
  bool has_fixed_names = false;
  /// Whether some values come from tables, so that their types are not known.
  bool has_cells = false;
  /// What precedes the rows of a table: a byte-order mark, or nothing.
  std::string_view lead = {};
  bool has_header = true;
  /// The types of the rows of all outputs, if they are needed and known in advance.
  std::optional<ColumnType> known_types = {};

  /// Whether the columns or their types depend on the rows.
  bool needs_types() const {
    return layout.format->takes_delimiter ? !has_fixed_names
                                          : has_cells || layout.format->make_importer != nullptr;
  }
  /// The type of no rows.
  ColumnType first_type() const;
};

/// Widens the type of the rows for one more record of named values.
void widen_type(std::string_view record, ValueText& text, ColumnType& type);

/// The types that each converter of a job has found. They are merged in the end, so that all
/// outputs have the same columns and the same types.
using SharedTypes = std::deque<ColumnType>;

/// Returns a writer that takes records of named values, and writes them to `target` as `conversion`
/// says. If the columns or their types depend on the rows, the rows wait in a spool until `finish`.
/// All converters of a job must have their last record before the first one finishes.
std::unique_ptr<RecordWriter> make_table_converter(RecordWriter& target, Conversion conversion,
                                                   SharedTypes& types, Context& context,
                                                   size_t siblings);

}  // namespace ladle
