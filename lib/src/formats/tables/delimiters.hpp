#pragma once

#include <string_view>

#include "formats/layout.hpp"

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

/// The number of fields in a whole row without escapes. 0 if a quote opens in mid-field, which
/// takes a RowParser. An optional would cost a fifth of its time.
size_t count_fields_of(std::string_view row, const Layout& layout);

}  // namespace ladle
