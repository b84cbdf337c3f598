#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "ladle/variates.hpp"

namespace ladle {

/// The j-th item, counting from 1, draws a slot number below j. It takes that slot if the number is
/// below the capacity.
///
/// Guarantee: after every item, every subset of the items so far is equally likely. It is exact.
/// Cost: n - m draws; O(m) space.
/// Source: Waterman's Algorithm R, in Knuth, TAOCP volume 2, section 3.4.2.
template <class Item>
class Reservoir {
 public:
  explicit Reservoir(std::size_t capacity) : capacity_(capacity) {}

  std::uint64_t seen() const { return seen_; }
  /// In no particular order.
  const std::vector<Item>& sample() const { return items_; }

  /// Returns whether the item entered the sample. A later item may replace it.
  template <RandomBits Source>
  bool offer(Source& source, Item item) {
    if (++seen_ <= capacity_) {
      items_.push_back(std::move(item));
      return true;
    }
    const std::uint64_t slot = uniform_below(source, seen_);
    if (slot < capacity_) items_[slot] = std::move(item);
    return slot < capacity_;
  }

 private:
  std::size_t capacity_;
  std::uint64_t seen_ = 0;
  std::vector<Item> items_;
};

}  // namespace ladle
