#pragma once

#include <memory>

#include "positions/position_cursor.hpp"
#include "positions/sample_positions.hpp"

namespace ladle {

/// Every position that a sample of m records could hold, whatever the population turns out to
/// be: the first 2m, then about m for each doubling.
///
/// Why that works: the draws below n are the draws below any larger number, with the larger values
/// left out. So a position of b or more can be in a sample only if it is drawn before the m-th
/// distinct value below b. A stretch is computed only once a record of it has arrived.
std::unique_ptr<PositionCursor> make_candidate_cursor(const Choice& choice, Context& context,
                                                      uint64_t memory);

}  // namespace ladle
