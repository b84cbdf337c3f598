#pragma once

#include "formats/scanner.hpp"

namespace ladle {

constexpr const char* kEscapeHint =
    "backslashes seem to escape quotes or line ends, but are read as plain text, which can cut "
    "rows apart; if they do, give --escape '\\'";

/// Whether a row among those marked in `data[from, to)` ends with a backslash, and it or the next
/// is too narrow for the table. A row that ends with a Windows path has all its fields.
bool has_escaped_line_end(const Layout& layout, const char* data, size_t from, size_t to,
                          Marks marks);

}  // namespace ladle
