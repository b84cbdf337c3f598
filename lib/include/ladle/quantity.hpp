#pragma once

#include <cstdint>
#include <string_view>

#include "ladle/export.hpp"

namespace ladle {

/// How many records to take: a number, or a percentage of however many there are.
class LADLE_API Count {
 public:
  constexpr Count(std::uint64_t records = 0) : numerator_(records) {}

  /// Reads what `parse_number` reads, or a percentage such as "2.5%". Throws UsageError.
  static Count parse(std::string_view text);

  constexpr bool is_percentage() const { return denominator_ != 0; }

  /// The number asked for among `population` records. A percentage is exact, half rounded up.
  std::uint64_t of(std::uint64_t population) const;

 private:
  std::uint64_t numerator_;
  std::uint64_t denominator_ = 0;
};

/// Reads a whole number: "1000", "1,000", "10k", "1.5M", "1e6" or "2^40". Suffixes are decimal.
/// Throws UsageError.
LADLE_API std::uint64_t parse_number(std::string_view text);

/// Reads a probability: "0.01", "1e-2" or "1%", which all give the same double. Throws UsageError.
LADLE_API double parse_fraction(std::string_view text);

/// Reads a number of bytes: "4096", "64K", "1.5G" or "16MiB". Suffixes are binary.
/// Throws UsageError.
LADLE_API std::uint64_t parse_size(std::string_view text);

}  // namespace ladle
