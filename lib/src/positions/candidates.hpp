#pragma once

#include <memory>

#include "positions/method.hpp"
#include "positions/position_cursor.hpp"

namespace ladle {

/// Every position that a sample of `count` records could hold, whatever the population turns out to
/// be: the first 2m, then about m for each doubling.
///
/// Why that works: the draws below n are the draws below any larger number, with the larger values
/// left out. So a position of b or more can be in a sample only if it is drawn before the m-th
/// distinct value below b. A stretch is computed only once a record of it has arrived.
std::unique_ptr<PositionCursor> make_candidate_cursor(uint64_t seed, uint64_t count,
                                                      const Method& method);

}  // namespace ladle
