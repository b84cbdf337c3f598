#pragma once

#include "formats/scanner.hpp"

namespace ladle {

/// Every line is a record, or every group of `layout.lines_per_record` lines.
std::unique_ptr<Scanner> make_line_scanner(const Layout& layout);

}  // namespace ladle
