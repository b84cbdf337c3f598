#pragma once

#include <optional>
#include <string_view>

#include "base/units.hpp"

namespace ladle::parquet {

struct PageHeader {
  enum class Kind { data, dictionary, other };

  Kind kind = Kind::other;
  /// Includes the header itself.
  uint64_t stored_size = 0;
  uint64_t uncompressed_size = 0;
  uint64_t entries = 0;
  /// Only a version 2 data page states its number of rows.
  std::optional<uint64_t> rows = {};
  bool uses_dictionary = false;
  /// Whether this is a data page in PLAIN encoding, whose values are stored one after another.
  bool is_plain = false;

  /// Parses the header at the start of `bytes`. Throws thrift::Cut if the bytes end too early, and
  /// Damaged for any other fault.
  static PageHeader parse(std::string_view bytes);
};

}  // namespace ladle::parquet
