#pragma once

#include "formats/tables/cells.hpp"
#include "formats/tables/table_preview.hpp"

// Tells a table's header rows from its data, by comparing their types with the rows below.

namespace ladle {

enum class FirstRow {
  /// The row's types differ from the types below it, as when words are above numbers.
  surely_names,
  /// Text above text.
  names,
  data,
  in_doubt
};

FirstRow judge_first_row(const Row& first, Rows below);

/// The header rows below the names, which hold units or further names.
struct UnitRows {
  size_t count = 0;
  /// Whether these rows could also be data.
  bool is_in_doubt = false;
};

UnitRows find_unit_rows(Rows rows);

constexpr size_t kMostTitleRows = 90;

/// Whether the filled row number `index` could be names, and the row below it has numbers.
bool is_names(const TablePreview& preview, size_t index);

/// Returns the index of the header among the filled rows. The rows above the header are titles.
size_t find_header(const TablePreview& preview);

}  // namespace ladle
