#pragma once

#include "formats/scanner.hpp"

namespace ladle {

constexpr const char* kEscapeRefusal =
    "backslashes seem to escape its quotes or line ends; if they do, give --escape '\\', and if "
    "they are plain text, --verbatim";

/// Whether a row marked in `data[from, to)` would end later if backslashes were escapes, and would
/// then be well formed and as wide as the table.
bool has_row_cut_at_escape(const Layout& layout, const char* data, size_t from, size_t to,
                           Marks marks);

}  // namespace ladle
