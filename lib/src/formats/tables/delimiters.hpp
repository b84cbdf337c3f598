#pragma once

#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// Bit i is for byte i of a stretch of a row.
struct Delimiters {
  static constexpr size_t kStretchBytes = 32;

  uint64_t separators = 0;
  /// Quotes and carriage returns, after which a separator may be none.
  uint64_t specials = 0;
};

/// Those of the first stretch of `text`.
Delimiters find_delimiters(std::string_view text, char separator);

}  // namespace ladle
