#pragma once

#include <string>
#include <string_view>

#include "parquet/library.hpp"

namespace ladle::parquet {

struct Spelling {
  std::string_view text;
  /// Whether JSON takes it without quotes: it is a number, true or false.
  bool is_bare;
};

/// A stored value as text, as docs/parquet.md defines it. Keys are hashed by this, so it must never
/// change. The text may lie in `room`. Throws Damaged.
Spelling spell(const ValueType& type, std::string_view value, std::string& room);

}  // namespace ladle::parquet
