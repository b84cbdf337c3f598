#pragma once

#include "selection/groups/amount.hpp"
#include "selection/selector.hpp"

namespace ladle {

/// Takes keys in the order of their salted hashes until their records' sizes reach the budget, and
/// delivers all records of those keys. One pass finds the last key, and a second pass takes the
/// records. Returns the sum of the sizes, which stops at the record that reaches the budget.
Amount choose_keys_by_budget(const SelectionContext& selection, const ColumnNames& columns,
                             uint64_t budget);

}  // namespace ladle
