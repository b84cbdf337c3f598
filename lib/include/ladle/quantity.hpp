#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

#include "ladle/error.hpp"
#include "ladle/export.hpp"

namespace ladle {

/// How many records to take: a number, or a percentage of however many there are.
class LADLE_API Count {
 public:
  constexpr Count(std::uint64_t records = 0) : numerator_(records) {}

  /// Accepts a whole number such as 1e6. Throws UsageError for any other number, because truncating
  /// it would hide a mistake: 0.05 would take no records.
  template <std::floating_point Real>
  constexpr Count(Real records) : numerator_(whole_number(records)) {}

  /// Reads what `parse_number` reads, or a percentage such as "2.5%". Throws UsageError.
  static Count parse(std::string_view text);

  constexpr bool is_percentage() const { return denominator_ != 0; }

  /// Returns the number of records to take out of `population`. A percentage is computed exactly,
  /// and a half is rounded up.
  std::uint64_t of(std::uint64_t population) const;

 private:
  template <std::floating_point Real>
  static constexpr std::uint64_t whole_number(Real value) {
    // The range comes first, since converting a value outside it, or NaN, is undefined.
    if (value >= 0 && value < static_cast<Real>(0x1p64)) {
      const auto rounded_down = static_cast<std::uint64_t>(value);
      if (static_cast<Real>(rounded_down) >= value) return rounded_down;
    }
    throw UsageError(
        "a count must be a whole number from 0 to 2^64 - 1; for a share of the records, set "
        "`fraction` or use Count::parse(\"5%\")");
  }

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
