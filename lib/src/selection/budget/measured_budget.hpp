#pragma once

#include "selection/budget/joint_budget.hpp"
#include "selection/selector.hpp"

namespace ladle {

/// Delivers the shortest start of the random order whose sizes reach the budget, and returns those.
///
/// That is the choice of a ranking, but it looks only at records that come early in the order, and
/// holds none whole. Where records can be fetched, it guesses how early, and guesses again if they
/// fall short. Otherwise it makes one pass, and looks at fewer and fewer; for files it guesses
/// there too, at the risk of a second pass.
uint64_t choose_by_measuring(const SelectionContext& selection, SizerFactory make_sizer,
                             JointBudget& budget);

}  // namespace ladle
