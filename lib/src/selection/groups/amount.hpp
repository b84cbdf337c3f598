#pragma once

#include <cmath>

#include "base/units.hpp"

namespace ladle {

/// A sum of sizes, in billionths. Unlike a sum of doubles it is exact, and the same in any order.
using Amount = __uint128_t;

constexpr Amount kUnit = 1'000'000'000;
constexpr Amount kUnlimited = ~Amount{0};

/// Converts a size, which must be 0 or more. A size above 2^64 counts as 2^64, which reaches any
/// budget.
inline Amount amount_of(double size) {
  if (size >= 0x1p64) return kUnit << 64;
  const auto whole = static_cast<uint64_t>(size);
  const double fraction = size - static_cast<double>(whole);
  return whole * kUnit + (fraction > 0 ? static_cast<uint64_t>(std::llround(fraction * 1e9)) : 0);
}

inline double size_of_amount(Amount amount) {
  const Amount whole = amount / kUnit;
  return static_cast<double>(whole) +
         static_cast<double>(amount % kUnit) / static_cast<double>(kUnit);
}

}  // namespace ladle
