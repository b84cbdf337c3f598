#pragma once

#include <map>

#include "base/units.hpp"

// The theoretical costs that the measurements are compared with: see docs/cost-model.md.

namespace ladle {

/// Maps a number of records to the number of blocks that exactly so many records touch.
using Occupancy = std::map<uint64_t, uint64_t>;

/// The expected number of distinct blocks that m of n records touch. It is Yao's formula (1977),
/// summed block by block, so it is exact for records of any lengths.
double expected_distinct_blocks(const Occupancy& occupancy, uint64_t population, uint64_t count);

/// Estimates the number of rounds needed to get `count` distinct positions, if each round draws as
/// many positions as are still missing.
double expected_rounds(uint64_t population, uint64_t count);

/// The blocks that an ideal external merge sort of 8-byte positions writes and reads, when the
/// positions are neither read from disk nor left on it.
double sorting_bound_blocks(uint64_t positions, uint64_t memory, uint64_t block_size);

}  // namespace ladle
