#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "selection/split/part_sizes.hpp"

namespace ladle {

/// An endless sequence of part numbers. Each part occurs as often as its proportion says, spread as
/// evenly as possible.
///
/// The next turn goes to the part with the least (turns + 1/2) / proportion, and in a tie to the
/// first such part. This is Sainte-Laguë's rule for allocating seats. So the first n turns give
/// each part its share of n, rounded to the nearest integer, whenever those rounded shares add up
/// to n.
class Turns {
 public:
  /// The sum of the proportions must be above 0 and below 2^64.
  explicit Turns(Sizes proportions)
      : proportions_(std::move(proportions)),
        turns_(proportions_.size()),
        heap_(proportions_.size()) {
    std::iota(heap_.begin(), heap_.end(), PartNumber{0});
    std::ranges::make_heap(heap_, IsLater{this});
  }

  PartNumber next() {
    std::ranges::pop_heap(heap_, IsLater{this});
    const PartNumber part = heap_.back();
    ++turns_[part];
    std::ranges::push_heap(heap_, IsLater{this});
    return part;
  }

  /// How many turns each part has had.
  const Sizes& taken() const { return turns_; }

 private:
  struct IsLater {
    const Turns* self;

    bool operator()(PartNumber a, PartNumber b) const {
      const auto time_of = [&](PartNumber part, PartNumber other) {
        return (__uint128_t{self->turns_[part]} * 2 + 1) * self->proportions_[other];
      };
      return std::pair(time_of(a, b), a) > std::pair(time_of(b, a), b);
    }
  };

  Sizes proportions_;
  Sizes turns_;
  std::vector<PartNumber> heap_;
};

}  // namespace ladle
