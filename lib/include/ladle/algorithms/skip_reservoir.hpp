#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "ladle/variates.hpp"

namespace ladle {

/// A HeapReservoir that stores no keys. Only the largest kept key matters, and the number of items
/// until one has a smaller key is geometrically distributed.
///
/// Guarantee: after every item, every subset of the items so far is equally likely, to the
/// precision of a double: see kMaxSkipPopulation.
/// Cost: three draws for each of about m ln(n/m) replacements; O(m) space.
/// Source: Li, "Reservoir-sampling algorithms of time complexity O(n(1 + log(N/n)))", 1994:
/// Algorithm L.
template <class Item>
class SkipReservoir {
 public:
  explicit SkipReservoir(std::size_t capacity)
      : capacity_(capacity),
        to_skip_(capacity == 0 ? std::numeric_limits<std::uint64_t>::max() : 0) {}

  std::uint64_t seen() const { return seen_; }
  /// In no particular order.
  const std::vector<Item>& sample() const { return items_; }

  /// Skips up to `available` items that would be rejected, counts them as seen, and returns their
  /// number. The caller need not read the skipped items.
  std::uint64_t skip(std::uint64_t available) {
    const std::uint64_t skipped = std::min(available, to_skip_);
    count(skipped);
    to_skip_ -= skipped;
    return skipped;
  }

  /// Returns whether the item entered the sample. A later item may replace it. Throws UsageError
  /// after kMaxSkipPopulation items.
  template <RandomBits Source>
  bool offer(Source& source, Item item) {
    if (skip(1) == 1) return false;
    count(1);
    if (items_.size() < capacity_) {
      items_.push_back(std::move(item));
    } else {
      items_[uniform_below(source, capacity_)] = std::move(item);
    }
    if (items_.size() == capacity_) {
      // The kept keys are m uniform variates below the previous largest key.
      log_largest_ += std::log(uniform_open(source)) / static_cast<double>(capacity_);
      to_skip_ = geometric(source, std::exp(log_largest_));
    }
    return true;
  }

 private:
  void count(std::uint64_t items) {
    if (items > kMaxSkipPopulation - seen_) {
      throw UsageError(
          "reservoir-skip takes at most 2^44 records, past which doubles are too coarse");
    }
    seen_ += items;
  }

  std::size_t capacity_;
  std::uint64_t to_skip_;
  std::uint64_t seen_ = 0;
  double log_largest_ = 0;
  std::vector<Item> items_;
};

}  // namespace ladle
