#pragma once

#include <memory>

#include "base/sorted_stream.hpp"

// Set operations on sorted streams, in constant memory.

namespace ladle {

using Positions = std::unique_ptr<PositionStream>;

/// Merges two streams. A position that is in both occurs twice.
Positions merge_of(Positions first, Positions second);

/// Every position below `population` that is not in `left_out`.
Positions complement_of(Positions left_out, uint64_t population);

/// 0, 1, 2 and so on.
Positions all_positions();

/// Each position below `population`, `copies` times.
Positions copies_of_all(uint64_t population, uint64_t copies);

/// Drops repeated positions.
Positions distinct_of(Positions positions);

}  // namespace ladle
