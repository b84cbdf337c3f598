#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "ladle/variates.hpp"

namespace ladle {

/// Gives each item a random key, and keeps the items with the m smallest keys in a heap.
///
/// Guarantee: after every item, every subset of the items so far is equally likely, apart from ties
/// between 64-bit keys, which matter with a chance below n / 2^64.
/// Cost: n draws; O(log m) time for each of about m ln(n/m) replacements; O(m) space.
/// Source: Sunter, "List sequential sampling with equal or unequal probabilities", 1977.
template <class Item>
class HeapReservoir {
 public:
  explicit HeapReservoir(std::size_t capacity) : capacity_(capacity) {}

  std::uint64_t seen() const { return seen_; }
  /// In no particular order.
  const std::vector<Item>& sample() const { return items_; }

  /// Returns whether the item entered the sample. A later item may replace it.
  template <RandomBits Source>
  bool offer(Source& source, Item item) {
    ++seen_;
    const std::uint64_t key = random_word(source);
    if (items_.size() < capacity_) {
      heap_.emplace_back(key, items_.size());
      items_.push_back(std::move(item));
    } else if (capacity_ > 0 && key < heap_.front().first) {
      std::pop_heap(heap_.begin(), heap_.end());
      heap_.back().first = key;
      items_[heap_.back().second] = std::move(item);
    } else {
      return false;
    }
    std::push_heap(heap_.begin(), heap_.end());
    return true;
  }

 private:
  std::size_t capacity_;
  std::uint64_t seen_ = 0;
  std::vector<std::pair<std::uint64_t, std::size_t>> heap_;  // Keys and slots; the largest on top.
  std::vector<Item> items_;
};

}  // namespace ladle
