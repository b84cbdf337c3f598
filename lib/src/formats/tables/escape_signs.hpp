#pragma once

#include "formats/scanner.hpp"

namespace ladle {

constexpr const char* kEscapeHint =
    "backslashes seem to escape quotes or line ends, but are read as plain text, which can cut "
    "rows apart; if they do, give --escape '\\'";

/// Whether a row among those marked in `data[from, to)` would end elsewhere with escapes, and would
/// then be well formed and as wide as the table.
bool has_row_cut_at_escape(const Layout& layout, const char* data, size_t from, size_t to,
                           Marks marks);

}  // namespace ladle
