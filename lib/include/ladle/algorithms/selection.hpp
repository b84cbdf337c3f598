#pragma once

#include <algorithm>
#include <cstdint>

#include "ladle/variates.hpp"

namespace ladle {

/// Takes each of n items, in turn, with probability (still needed) / (still left).
///
/// Guarantee: exactly m are taken, and every subset is equally likely. The arithmetic is exact.
/// Cost: a draw for each item up to the last one taken, so about n; O(1) space.
/// Source: Fan, Muller and Rezucha, 1962; Knuth's Algorithm S.
class SelectionSampler {
 public:
  SelectionSampler(std::uint64_t population, std::uint64_t count)
      : left_(population), needed_(std::min(count, population)) {}

  std::uint64_t remaining() const { return needed_; }

  /// Whether to take the next item.
  template <RandomBits Source>
  bool take(Source& source) {
    if (needed_ == 0 || uniform_below(source, left_--) >= needed_) return false;
    --needed_;
    return true;
  }

 private:
  std::uint64_t left_;
  std::uint64_t needed_;
};

}  // namespace ladle
