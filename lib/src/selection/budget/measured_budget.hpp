#pragma once

#include "selection/budget/joint_budget.hpp"
#include "selection/selector.hpp"

namespace ladle {

/// Delivers the shortest prefix of the random order whose sizes reach the budget, and returns the
/// sum of those sizes.
///
/// A ranking would choose the same records. This function measures only records that come early in
/// the order, and does not need any record whole in memory.
///
/// If records can be fetched, it estimates how far into the order to go, and retries with a higher
/// limit if the sizes fall short. Otherwise it makes one pass, and lowers the limit as it goes. In
/// a pass over files it also lowers the limit by an estimate, at the risk of a second pass.
uint64_t choose_by_measuring(const SelectionContext& selection, SizerFactory make_sizer,
                             JointBudget& budget);

}  // namespace ladle
