#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "ladle/variates.hpp"

namespace ladle {

/// Gives m of n positions in ascending order, by drawing how many to skip before each.
///
/// Guarantee: every subset is equally likely, to the precision of a double: see kMaxSkipPopulation.
/// Cost: about two draws and O(1) expected time for each position; O(1) space.
/// Source: Vitter, "An efficient algorithm for sequential random sampling", 1987: method D, with
/// method A for dense stretches.
class VitterSampler {
 public:
  /// Throws UsageError if `population` exceeds kMaxSkipPopulation.
  VitterSampler(std::uint64_t population, std::uint64_t count)
      : population_(population), left_(population), needed_(std::min(count, population)) {
    if (population > kMaxSkipPopulation) {
      throw UsageError("vitter takes at most 2^44 records, past which doubles are too coarse");
    }
  }

  std::uint64_t remaining() const { return needed_; }

  /// Throws UsageError if the sample is already complete.
  template <RandomBits Source>
  std::uint64_t next(Source& source) {
    if (needed_ == 0) throw UsageError("the sample is complete");
    constexpr std::uint64_t kDenseFromOneIn = 13;
    // The last pick is an integer draw: n times a uniform variate can round up to n.
    const std::uint64_t skip = needed_ == 1                         ? uniform_below(source, left_)
                               : needed_ * kDenseFromOneIn >= left_ ? search_skip(source)
                                                                    : reject_skip(source);
    --needed_;
    left_ -= skip + 1;
    return population_ - left_ - 1;
  }

 private:
  /// Method A: increases the skip until the probability of a longer skip falls below a uniform
  /// variate.
  template <RandomBits Source>
  std::uint64_t search_skip(Source& source) const {
    const double uniform = uniform_open(source);
    double longer = 1;
    for (std::uint64_t skip = 0;; ++skip) {
      longer *= static_cast<double>(left_ - needed_ - skip) / static_cast<double>(left_ - skip);
      if (longer <= uniform) return skip;
    }
  }

  /// Method D: proposes the minimum of m continuous uniform variates on [0, n). Accepts its floor
  /// with the ratio of the true probability to the proposal's probability. The test is done in
  /// logarithms.
  template <RandomBits Source>
  std::uint64_t reject_skip(Source& source) const {
    const auto left = static_cast<double>(left_);
    const auto others = static_cast<double>(needed_ - 1);
    const double choices = left - others;
    while (true) {
      const double log_rest = std::log(uniform_open(source)) / static_cast<double>(needed_);
      const double skip = std::floor(-left * std::expm1(log_rest));
      if (skip >= choices) continue;
      const double bar = std::log(uniform_open(source) * left / choices) + others * log_rest;
      // A cheap lower bound settles nearly every case.
      if (bar <= others * std::log1p(-skip / choices) ||
          bar <= log_chance_ratio(static_cast<std::uint64_t>(skip))) {
        return static_cast<std::uint64_t>(skip);
      }
    }
  }

  /// Returns ln(P(skip) / P(0)). The formula is symmetric in the skip and m - 1, so the shorter of
  /// the two products is used.
  double log_chance_ratio(std::uint64_t skip) const {
    const std::uint64_t terms = std::min(skip, needed_ - 1);
    const auto removed = static_cast<double>(std::max(skip, needed_ - 1));
    double sum = 0;
    for (std::uint64_t i = 1; i <= terms; ++i)
      sum += std::log1p(-removed / static_cast<double>(left_ - i));
    return sum;
  }

  std::uint64_t population_;
  std::uint64_t left_;
  std::uint64_t needed_;
};

}  // namespace ladle
