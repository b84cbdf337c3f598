#pragma once

#include "selection/groups/allotment.hpp"
#include "selection/selector.hpp"

namespace ladle {

struct RankingRequest {
  /// Without group columns, all records form one group. With a size, the allotment is a budget.
  ColumnNames columns;
  Allotment allotment;
  bool replace = false;
};

/// Ranks the records at random within their groups, and delivers the first records of each group.
/// Returns false if any group fell short.
bool choose_by_rank(const SelectionContext& selection, const RankingRequest& request);

}  // namespace ladle
