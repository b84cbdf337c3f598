#pragma once

#include "selection/selector.hpp"

namespace ladle {

/// Cuts each group in two, as a stratified split does, and delivers the first parts. That is the
/// choice of a ranking without weights, but it sorts few of the records, and reads all twice.
void choose_share_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                            Count share);

}  // namespace ladle
