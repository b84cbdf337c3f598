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

/// Takes `total` records from all groups together, in proportion to their sizes. A group that would
/// get fewer than `least` gives that many instead, or all that it has.
void choose_total_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                            uint64_t total, uint64_t least);

struct GroupSizes {
  uint64_t smallest = 0;
  uint64_t largest = 0;
};

/// Takes a pass over the input.
GroupSizes extreme_group_sizes(const SelectionContext& selection, const ColumnNames& groups);

}  // namespace ladle
