#pragma once

#include <map>

#include "base/units.hpp"

// What the measurements are held against: see docs/cost-model.md.

namespace ladle {

/// For each number of records, how many blocks are touched by that many.
using Occupancy = std::map<uint64_t, uint64_t>;

/// The expected number of distinct blocks that m of n records touch. It is Yao's formula (1977),
/// summed block by block, so it is exact for records of any lengths.
double expected_distinct_blocks(const Occupancy& occupancy, uint64_t population, uint64_t count);

/// About how many rounds it takes to draw the missing number until `count` are distinct.
double expected_rounds(uint64_t population, uint64_t count);

/// The blocks that an ideal external merge sort of 8-byte positions writes and reads, when the
/// positions are neither read from disk nor left on it.
double sorting_bound_blocks(uint64_t positions, uint64_t memory, uint64_t block_size);

}  // namespace ladle
