#pragma once

#include <span>
#include <string>
#include <string_view>

#include "formats/tables/row_parser.hpp"

// Classifies the fields of a table, in order to tell column names from data.

namespace ladle {

enum class CellKind {
  empty,
  /// Such as NA, null or "?".
  missing,
  number,
  /// A date, a time, or other digits with punctuation, such as "1-4".
  date,
  text
};

CellKind kind_of_cell(std::string_view field);

/// Whether the field is a number or a date.
inline bool is_numeric(std::string_view field) {
  const CellKind kind = kind_of_cell(field);
  return kind == CellKind::number || kind == CellKind::date;
}

/// Whether some field is text: neither a number, a date, empty nor missing.
bool has_text(const Row& row);

bool is_year(std::string_view field);

/// Whether the row has no numbers or dates other than years. Years often name columns.
bool could_be_names(const Row& row);

using Rows = std::span<const Row* const>;

/// How many of a column's cells are of each kind.
struct ColumnKinds {
  size_t numbers = 0;
  size_t dates = 0;
  size_t texts = 0;

  static ColumnKinds of(Rows rows, size_t column);

  size_t values() const { return numbers + dates; }
  bool has_only_values() const { return values() > 0 && texts == 0; }
};

/// Normalises a line so that two spellings of one header compare equal. It removes a byte-order
/// mark, quotes, spaces and line ends, and converts letters to lower case.
std::string folded(std::string_view line);

/// Whether `folded` removes `byte`.
constexpr bool is_folded_away(char byte) {
  return byte == ' ' || byte == '"' || byte == '\r' || byte == '\n';
}

constexpr char lower_letter(char byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

}  // namespace ladle
