#pragma once

#include <cstdint>
#include <unordered_map>

#include "ladle/variates.hpp"

namespace ladle {

/// `partial_shuffle` of the positions 0 to n - 1, a step at a time, storing only the entries that a
/// swap has displaced. It equals `partial_shuffle` draw for draw.
///
/// Guarantee: no position comes twice, and every ordered choice is equally likely.
/// Cost: m draws, O(m) expected time and space, for any 64-bit n.
/// Source: Bui, "CacheDiff: Fast Random Sampling", 2015.
class SparseShuffle {
 public:
  explicit SparseShuffle(std::uint64_t population) : population_(population) {}

  std::uint64_t remaining() const { return population_ - place_; }

  /// Throws UsageError if no position remains.
  template <RandomBits Source>
  std::uint64_t next(Source& source) {
    const std::uint64_t other = place_ + uniform_below(source, remaining());
    const std::uint64_t chosen = at(other);
    const std::uint64_t evicted = at(place_);
    displaced_[other] = evicted;
    displaced_.erase(place_++);  // That place is never looked at again.
    return chosen;
  }

 private:
  std::uint64_t at(std::uint64_t place) const {
    const auto found = displaced_.find(place);
    return found == displaced_.end() ? place : found->second;
  }

  std::uint64_t population_;
  std::uint64_t place_ = 0;
  std::unordered_map<std::uint64_t, std::uint64_t> displaced_;
};

}  // namespace ladle
