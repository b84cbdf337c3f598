#pragma once

#include "formats/scanner.hpp"

namespace ladle {

/// Every line is a record, or every group of `layout.lines_per_record` lines.
std::unique_ptr<Scanner> make_line_scanner(const Layout& layout);

/// The place after the first `terminator` in `bytes`, from `from` on.
std::optional<size_t> next_line_start(std::string_view bytes, char terminator, size_t from = 0);

}  // namespace ladle
