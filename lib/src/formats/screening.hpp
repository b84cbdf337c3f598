#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ladle {

/// A range of `size` consecutive byte values that starts at `first`.
struct ByteRange {
  uint8_t first = 0;
  uint8_t size = 0;
};

/// A cheap test of each line's first byte, which a vector scan performs along the way. Lines in the
/// stretches that pass the test need not be judged one by one.
struct Screening {
  struct Stretch {
    size_t from;
    size_t to;
  };

  /// A line that begins with a byte in this range is certainly a record.
  ByteRange plain;
  /// The stretches in which every line begins with such a byte, in ascending order.
  std::vector<Stretch> passed = {};

  void pass(size_t from, size_t to) {
    if (passed.empty() || passed.back().to != from) passed.push_back({from, to});
    passed.back().to = to;
  }
};

}  // namespace ladle
