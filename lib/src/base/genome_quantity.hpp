#pragma once

#include <string_view>

#include "base/units.hpp"

// Quantities as they are written in genomics. Both throw UsageError.

namespace ladle {

/// What `parse_number` reads, perhaps followed by "b" or "bp": "4.6Mbp".
uint64_t parse_bases(std::string_view text);

/// A number of 0 or more, perhaps followed by "x": "30x", "0.5".
double parse_coverage(std::string_view text);

}  // namespace ladle
