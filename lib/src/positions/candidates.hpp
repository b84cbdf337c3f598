#pragma once

#include <memory>

#include "positions/position_cursor.hpp"
#include "positions/sample_positions.hpp"

namespace ladle {

/// Returns a cursor over every position that a sample of m records could hold, whatever the size of
/// the population turns out to be. These are the first 2m positions, and then about m for each
/// doubling of the population.
///
/// This works because the draws below n are the draws below any larger number, with the larger
/// values left out. So a position of b or more can be in a sample only if it is drawn before the
/// m-th distinct value below b. The cursor computes the candidates of a stretch of positions only
/// once a record of that stretch has arrived.
std::unique_ptr<PositionCursor> make_candidate_cursor(const Choice& choice, Context& context,
                                                      uint64_t memory);

}  // namespace ladle
