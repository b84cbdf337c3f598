#pragma once

#include <cstdint>
#include <set>

#include "ladle/variates.hpp"

namespace ladle {

/// Draws positions into an ordered set, and draws again after a repeat. The result needs no
/// sorting.
///
/// Guarantee: every subset of `count` positions is equally likely.
/// Cost: about n ln(n / (n - m)) draws, at most 1.39 m up to m = n/2, of O(log m) time each.
/// Source: Bentley, "Programming Pearls", column 12.
template <RandomBits Source>
std::set<std::uint64_t> tree_sample(Source& source, std::uint64_t population, std::uint64_t count) {
  std::set<std::uint64_t> sample;
  while (sample.size() < count && sample.size() < population) {
    sample.insert(uniform_below(source, population));
  }
  return sample;
}

}  // namespace ladle
