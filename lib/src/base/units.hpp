#pragma once

#include <cstddef>
#include <cstdint>

namespace ladle {

using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;

constexpr size_t kKiB = 1024;
constexpr size_t kMiB = 1024 * kKiB;
constexpr size_t kGiB = 1024 * kMiB;

/// The alignment that direct I/O needs on every common device.
constexpr size_t kPageSize = 4 * kKiB;

/// A range of bytes in a file.
struct Extent {
  uint64_t offset = 0;
  uint64_t size = 0;

  uint64_t end() const { return offset + size; }
};

constexpr uint64_t divide_up(uint64_t value, uint64_t unit) {
  return value / unit + (value % unit != 0 ? 1 : 0);
}

constexpr uint64_t round_up(uint64_t value, uint64_t unit) {
  return divide_up(value, unit) * unit;
}

constexpr uint64_t round_down(uint64_t value, uint64_t unit) {
  return value - value % unit;
}

/// A word with its `count` lowest bits set, for a count from 0 to 64.
constexpr uint64_t low_bits(size_t count) {
  return count >= 64 ? ~uint64_t{0} : (uint64_t{1} << count) - 1;
}

}  // namespace ladle
