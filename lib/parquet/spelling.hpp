#pragma once

#include <string>
#include <string_view>

#include "parquet/library.hpp"

namespace ladle::parquet {

struct Spelling {
  std::string_view text;
  /// Whether JSON takes the text without quotes, because it is a number, true or false.
  bool is_bare;
};

/// Converts a stored value to text, as docs/parquet.md defines. Keys are hashed from this text, so
/// it must never change. The result may point into `room`. Throws Damaged.
Spelling spell(const ValueType& type, std::string_view value, std::string& room);

}  // namespace ladle::parquet
