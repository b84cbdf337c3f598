#pragma once

#include <string_view>

#include "base/record_sink.hpp"
#include "formats/layout.hpp"

namespace ladle {

/// Masks for a stretch of a row. Bit i stands for byte i of the stretch.
struct Delimiters {
  static constexpr size_t kStretchBytes = 32;

  uint64_t separators = 0;
  /// Quotes and carriage returns. After one of these, `separators` alone cannot be relied on.
  uint64_t specials = 0;
};

/// Returns the masks for the first kStretchBytes bytes of `text`.
Delimiters find_delimiters(std::string_view text, char separator);

/// Finds the field with that index in each row that is longer than a stretch. A separator must end
/// the field within the first stretch, and no quote or CR may come before that separator. For any
/// other row, the field is left without data.
void find_early_fields(std::span<const Record> rows, char separator, size_t index,
                       std::span<std::string_view> fields);

/// Returns the number of fields in a complete row that has no escapes. Returns 0 if a quote opens
/// in the middle of a field, since such a row needs a RowParser. Returning std::optional instead
/// would cost a fifth of the function's time.
size_t count_fields_of(std::string_view row, const Layout& layout);

}  // namespace ladle
