#pragma once

#include <algorithm>
#include <cassert>

#include "base/units.hpp"

namespace ladle {

/// Given the sorted `starts` of consecutive intervals, returns the number of the interval that
/// holds `value`. Intervals may be empty, and the first must not start after `value`.
template <class Starts>
size_t interval_of(const Starts& starts, uint64_t value) {
  const auto next = std::upper_bound(starts.begin(), starts.end(), value);
  assert(next != starts.begin());
  return static_cast<size_t>(next - starts.begin()) - 1;
}

}  // namespace ladle
