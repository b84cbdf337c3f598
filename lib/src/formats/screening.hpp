#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ladle {

/// The `size` byte values from `first` on.
struct ByteRange {
  uint8_t first = 0;
  uint8_t size = 0;
};

/// What a vector scan finds out on its way, so that few lines need to be judged one by one.
struct Screening {
  struct Stretch {
    size_t from;
    size_t to;
  };

  /// A line that begins with one of these is a record for certain.
  ByteRange plain;
  /// The stretches in which all lines begin so, in their order.
  std::vector<Stretch> passed = {};

  void pass(size_t from, size_t to) {
    if (passed.empty() || passed.back().to != from) passed.push_back({from, to});
    passed.back().to = to;
  }
};

}  // namespace ladle
