#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "ladle/variates.hpp"

namespace ladle {

/// Swaps a random remaining item into each of the first `count` places, and returns those places.
///
/// Guarantee: every ordered choice of `count` items is equally likely.
/// Cost: m draws, but all n items must be in memory.
/// Source: Fisher and Yates, 1938, as Durstenfeld's Algorithm 235, 1964.
template <RandomBits Source, class Item>
std::span<Item> partial_shuffle(Source& source, std::span<Item> items, std::size_t count) {
  count = std::min(count, items.size());
  for (std::size_t place = 0; place < count; ++place) {
    std::ranges::swap(items[place], items[place + uniform_below(source, items.size() - place)]);
  }
  return items.first(count);
}

/// A shuffle that grows: each new item takes a random place, and the item there moves to the end.
///
/// Guarantee: after every item, every order of the items so far is equally likely.
/// Cost: one draw and O(1) time for each item.
/// Source: the "inside-out" form of Fisher and Yates; Knuth, TAOCP volume 2, section 3.4.2.
template <class Item>
class IncrementalShuffle {
 public:
  template <RandomBits Source>
  void add(Source& source, Item item) {
    const std::uint64_t place = uniform_below(source, items_.size() + 1);
    items_.push_back(std::move(item));
    std::ranges::iter_swap(items_.begin() + static_cast<std::ptrdiff_t>(place), items_.end() - 1);
  }

  const std::vector<Item>& items() const { return items_; }

 private:
  std::vector<Item> items_;
};

}  // namespace ladle
