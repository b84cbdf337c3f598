#pragma once

#include "selection/groups/amount.hpp"
#include "selection/selector.hpp"

namespace ladle {

/// Delivers all records of the fewest keys of the lowest salted hashes whose sizes reach the
/// budget. One pass finds the last such key, and a second takes the records. Returns the sum that
/// the sizes reached, as far as it was needed.
Amount choose_keys_by_budget(const SelectionContext& selection, const ColumnNames& columns,
                             uint64_t budget);

}  // namespace ladle
