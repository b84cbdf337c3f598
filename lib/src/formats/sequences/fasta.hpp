#pragma once

#include "formats/scanner.hpp"

namespace ladle {

/// A record runs from one line that starts with '>' to the next.
std::unique_ptr<Scanner> make_fasta_scanner(const Layout& layout);

}  // namespace ladle
