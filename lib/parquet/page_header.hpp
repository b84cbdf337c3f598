#pragma once

#include <optional>
#include <string_view>

#include "base/units.hpp"

namespace ladle::parquet {

struct PageHeader {
  enum class Kind { data, dictionary, other };

  Kind kind = Kind::other;
  /// With the header itself.
  uint64_t stored_size = 0;
  uint64_t plain_size = 0;
  uint64_t entries = 0;
  /// Only a data page of the second version says.
  std::optional<uint64_t> rows = {};
  bool uses_dictionary = false;
  /// Whether it is a data page whose values lie one after the other.
  bool is_plain = false;

  /// The one that `bytes` begin with. Throws thrift::Cut if they end too early, or else Damaged.
  static PageHeader parse(std::string_view bytes);
};

}  // namespace ladle::parquet
