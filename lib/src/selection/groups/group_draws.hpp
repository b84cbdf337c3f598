#pragma once

#include "selection/groups/grouping.hpp"

// How records are chosen within a group. Weights may be any finite numbers above 0.

namespace ladle {

/// The order of a record that is never chosen.
constexpr uint64_t kNever = ~uint64_t{0} - 1;

/// A number that sorts as `exponential / weight` does, though that may be beyond a double.
///
/// The m least of those quotients are a weighted sample without replacement: they are the keys of
/// Efraimidis and Spirakis ("Weighted random sampling with a reservoir", 2006), under a logarithm.
uint64_t weighted_order(double exponential, double weight);

/// Chooses the fewest first members whose sizes reach `amount`; their payloads are their positions.
/// False if all of them fall short.
bool choose_first(const Spool& members, Amount amount, SortingBuffer<uint64_t>& chosen);

/// Chooses `count` members independently, each in proportion to its weight. A member's order is its
/// position, and its payload the bits of its weight.
///
/// The weights are scaled to integers that sum to about 2^61 and laid end to end, and sorted
/// uniform draws fall on them. A member's chance is thus off by less than 2^-59.
void choose_with_replacement(const Spool& members, uint64_t count, uint64_t seed, Context& context,
                             uint64_t memory, SortingBuffer<uint64_t>& chosen);

}  // namespace ladle
