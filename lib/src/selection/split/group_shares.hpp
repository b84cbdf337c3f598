#pragma once

#include "selection/groups/allotment.hpp"
#include "selection/selector.hpp"

// The next two functions cut each group in two, as a stratified split does, and deliver the first
// part of each. A ranking without weights would choose the same records. These functions sort only
// a few of the records, but read all of them twice.

namespace ladle {

void choose_shares_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                             const Allotment& allotment);

/// Takes from each group as many records as the smallest group has.
void choose_balanced_groups(const SelectionContext& selection, const ColumnNames& groups);

/// Reads only the columns, and delivers no records. Returns 0 if there is no group.
uint64_t smallest_group_size(const SelectionContext& selection, const ColumnNames& groups);

}  // namespace ladle
