#pragma once

#include "selection/groups/allotment.hpp"
#include "selection/selector.hpp"

// These cut each group in two, as a stratified split does, and deliver the first parts. That is the
// choice of a ranking without weights, but it sorts few of the records, and reads all twice.

namespace ladle {

void choose_shares_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                             const Allotment& allotment);

/// From each group, as many records as the smallest has.
void choose_balanced_groups(const SelectionContext& selection, const ColumnNames& groups);

/// Only reads the columns. 0 if there is no group.
uint64_t smallest_group_size(const SelectionContext& selection, const ColumnNames& groups);

}  // namespace ladle
