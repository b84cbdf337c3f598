#pragma once

#include "selection/groups/grouping.hpp"

// How records are chosen within a group. Weights may be any finite numbers above 0.

namespace ladle {

/// The order of a record that is never chosen.
constexpr uint64_t kNever = ~uint64_t{0} - 1;

/// Returns an integer that sorts like `exponential / weight`, even if that quotient is out of the
/// range of a double.
///
/// The records with the m smallest quotients are a weighted sample without replacement. The
/// quotients are the keys of Efraimidis and Spirakis ("Weighted random sampling with a reservoir",
/// 2006), under a logarithm.
uint64_t weighted_order(double exponential, double weight);

/// Chooses the first members of a ranked group until their sizes reach `amount`, or none is left.
/// Returns the sum of their sizes.
Amount choose_first(const Spool& members, Amount amount, SortingBuffer<uint64_t>& chosen);

/// Like `choose_first`, but if all members together fall short, it takes them all again and again.
/// The last round is the usual start of the ranking.
Amount choose_in_rounds(const Spool& members, Amount amount, const Monitor& monitor,
                        SortingBuffer<uint64_t>& chosen);

/// Chooses `count` members independently, each in proportion to its weight. A member's `order` must
/// hold its position, and its `payload` the bits of its weight.
///
/// The weights are scaled to integers that sum to about 2^61, and are laid end to end as intervals.
/// Each sorted uniform draw chooses the member whose interval contains it. A member's probability
/// is thus off by less than 2^-59.
void choose_with_replacement(const Spool& members, uint64_t count, uint64_t seed, Context& context,
                             uint64_t memory, SortingBuffer<uint64_t>& chosen);

}  // namespace ladle
