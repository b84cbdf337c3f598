#pragma once

#include "formats/tables/cells.hpp"
#include "formats/tables/table_preview.hpp"

// Tells the rows of a table's header from its data, by the types of the rows below them.

namespace ladle {

enum class FirstRow {
  /// Its types differ from those below, as where words stand above numbers.
  surely_names,
  /// Text above text.
  names,
  data,
  in_doubt
};

FirstRow judge_first_row(const Row& first, Rows below);

/// The rows under the names that are units or further names.
struct UnitRows {
  size_t count = 0;
  /// Whether they could be data as well.
  bool is_in_doubt = false;
};

UnitRows find_unit_rows(Rows rows);

constexpr size_t kMostTitleRows = 90;

/// Whether row `index` is words above numbers.
bool is_names(const TablePreview& preview, size_t index);

/// Which of the filled rows is the header. Those above it are titles.
size_t find_header(const TablePreview& preview);

}  // namespace ladle
