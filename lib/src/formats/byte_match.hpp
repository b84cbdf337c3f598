#pragma once

#include "base/units.hpp"

namespace ladle {

constexpr uint64_t kEveryByte = 0x0101010101010101;

/// Sets the top bit of each of eight bytes that equals `value`. Adding 0x7F carries into the top
/// bit of every byte that differs.
constexpr uint64_t bytes_equal(uint64_t bytes, char value) {
  const uint64_t differences = bytes ^ kEveryByte * static_cast<uint8_t>(value);
  return ~(((differences & kEveryByte * 0x7F) + kEveryByte * 0x7F) | differences) &
         kEveryByte * 0x80;
}

/// Packs the eight top bits from `bytes_equal` into one byte. The multiplication moves each of them
/// to a different bit of the product's highest byte.
constexpr uint64_t top_bits(uint64_t matches) {
  return matches * 0x0002040810204081 >> 56;
}

}  // namespace ladle
