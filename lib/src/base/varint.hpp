#pragma once

#include <bit>
#include <string>

#include "base/units.hpp"

// Numbers in groups of seven bits, lowest first. A byte's top bit says that another follows.

namespace ladle {

constexpr size_t kLongestVarint = 10;

constexpr size_t varint_size(uint64_t number) {
  return divide_up(static_cast<uint64_t>(std::bit_width(number | 1)), 7);
}

/// Writes `number` at `out`, and returns the end of what was written.
inline char* put_varint(uint64_t number, char* out) {
  for (; number >= 0x80; number >>= 7) *out++ = static_cast<char>(number | 0x80);
  *out++ = static_cast<char>(number);
  return out;
}

inline void append_varint(uint64_t number, std::string& out) {
  for (; number >= 0x80; number >>= 7) out += static_cast<char>(number | 0x80);
  out += static_cast<char>(number);
}

/// Does no bounds checks, so use it only on bytes that ladle wrote itself.
inline uint64_t take_varint(const char*& at) {
  uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = static_cast<uint8_t>(*at++);
    number |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

}  // namespace ladle
